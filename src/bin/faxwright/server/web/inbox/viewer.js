// One received fax.

import { address, download, get, post, remove } from "../api.js";
import { ask } from "../dialogs.js";
import { button, facts, foreign, h, heading, notice, toast } from "../dom.js";
import { icon } from "../icons.js";
import { attach } from "../send/form.js";
import { paper, sheet } from "../sheet.js";
import { counted, exactMoment, sentence } from "../words.js";
import { senderNames } from "./list.js";

/** @param {Fax} fax */
function faults(fax) {
  const cause = fax.error && [" ", foreign(sentence(fax.error))];
  return [
    fax.status === "incomplete" && notice("bad", h("strong", {}, "This fax is incomplete. "),
      "Pages, or part of one, may be missing: ask the sender to send it again.", cause),
    fax.damaged_rows > 0 && notice("warning", h("strong", {}, "This fax was damaged on the line. "),
      "Check figures and names with the sender before you rely on them."),
  ];
}

/** @param {HTMLElement} sheets */
async function printHere(sheets) {
  const images = [...sheets.querySelectorAll("img")];
  images.forEach((image) => (image.loading = "eager"));
  await Promise.all(images.map((image) => image.complete || new Promise((settle) => (image.onload = image.onerror = settle))));
  if (sheets.querySelectorAll("img").length < sheets.children.length) toast("Not every page could be loaded.", "bad");
  print();
}

/** @type {View} */
export async function viewer({ session, id }) {
  const route = `inbox/${id}`;
  /** @type {Fax} */
  const fax = await post(`${route}/read`);
  const sheets = h("ol", { class: "sheets" });

  /** @type {(page: FaxPage, index: number) => HTMLElement} */
  function show(page, index) {
    const [number, title] = [index + 1, `Page ${index + 1}`];
    if ("error" in page) return sheet(title, null, notice("bad", "This page cannot be read from its file."));
    const source = address(`${route}/page.png`, { page: number, turn: page.turn });
    const damage = page.damaged_rows > 0 && notice("warning", `Damage in ${counted(page.damaged_rows, "row")} of dots. What they show may be wrong.`);
    const turnOne = button([icon("turn"), "Turn"], () => turn(90, number), { class: "quiet", "aria-label": `Turn page ${number} clockwise` });
    return sheet(title, paper(source, `${title} of the fax`, page.resolution), damage, turnOne);
  }

  /**
   * @param {number} degrees
   * @param {number} [number] of the one page to turn
   */
  async function turn(degrees, number) {
    /** @type {{pages: FaxPage[]}} */
    const { pages } = await post(`${route}/turn`, { degrees, page: number });
    if (!number) return sheets.replaceChildren(...pages.map(show));
    const turned = show(pages[number - 1], number - 1);
    sheets.children[number - 1].replaceWith(turned);
    turned.querySelector("button")?.focus();
  }

  const name = `fax-${fax.time.slice(0, "2026-01-31".length)}-${id}`;
  async function forward() {
    const file = new File([await download(`${route}/pages.tif`, { turned: true })], `${name}.tif`);
    const warnings = [
      ...(fax.status === "incomplete" ? ["this fax was incomplete when it came"] : []),
      ...(fax.damaged_rows > 0 ? ["this fax was damaged when it came"] : []),
    ];
    attach(session, { file, warnings, pageWarnings: [] });
    location.hash = "send";
  }

  const leave = () => location.replace("#inbox");
  const forget = () => ask("Delete this fax?", h("p", {}, "It goes for good, and for everyone who shares this inbox."), "Delete",
    () => remove(route).then(() => toast("The fax is deleted.")).then(leave));
  const printThere = () => post(`${route}/print`).then(() => toast("The fax is on its way to the office printer."));
  /** @type {(label: string, ending: string) => Child} */
  const file = (label, ending) =>
    h("a", { class: "button", href: address(`${route}/pages.${ending}`), download: `${name}.${ending}` }, icon("download"), label);
  const about = h("div", { class: "card" }, facts({
    "Received": exactMoment(fax.time),
    "Pages": `${fax.pages}`,
    "Caller ID": (fax.caller_name || fax.caller_number) && [foreign(fax.caller_name ?? ""), " ", foreign(fax.caller_number ?? "")],
    "Calls itself": fax.remote_ident && foreign(fax.remote_ident),
    "Sent to": fax.dialled && foreign(fax.dialled),
    "Subaddress": fax.subaddress && foreign(fax.subaddress),
    "Line": fax.modem,
  }));
  const tools = h("div", { class: "tools" },
    file("PDF", "pdf"),
    file("TIFF", "tif"),
    button([icon("print"), "Print"], () => printHere(sheets)),
    session.has_printer && button([icon("print"), "Office printer"], printThere),
    button([icon("forward"), "Forward"], forward),
    button([icon("turn"), "Turn all over"], () => turn(180)),
    button([icon("unread"), "Mark unread"], () => remove(`${route}/read`).then(leave)),
    button([icon("delete"), "Delete"], forget));

  /** @type {{pages: FaxPage[]}} */
  const { pages } = await get(`${route}/pages`).catch((error) => {
    if (error.code !== "bad_document") throw error;
    return { pages: [{ error: error.message }] };
  });
  sheets.append(...pages.map(show));
  return [
    h("div", { class: "back" }, h("a", { class: "button quiet", href: "#inbox" }, icon("back"), "Inbox")),
    heading(foreign(senderNames(fax)[0])),
    faults(fax),
    tools,
    h("div", { class: "split" }, sheets, h("div", { class: "side" }, about)),
  ];
}
