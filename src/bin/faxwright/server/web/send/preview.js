// The pages as they will arrive, and the button that sends them.

import { address, post, Refusal } from "../api.js";
import { checkbox, facts, field, fill, foreign, form, h, heading, notice, select, toast } from "../dom.js";
import { icon } from "../icons.js";
import { paper, sheet } from "../sheet.js";
import { counted, duration, moment, sentence } from "../words.js";
import { clear, previewed } from "./form.js";

const FINE = { x: 204, y: 196 };

/**
 * Every page of one recipient's fax. The warnings of the cover and the header line go with the first.
 * @param {Draft} draft
 * @param {Attachment[]} attachments
 * @param {DraftRecipient} recipient
 */
function pagesFor(draft, attachments, recipient) {
  const resolution = draft.pages[0]?.resolution ?? FINE;
  const cover = Array.from({ length: recipient.cover_pages }, () => (
    { origin: "Cover", resolution, warnings: /** @type {string[]} */ ([]), isIncomplete: false }));
  const pages = [...cover, ...draft.pages.map((page, place) => {
    const { file, warnings, pageWarnings } = attachments[page.document];
    const ofFile = draft.pages[place - 1]?.document === page.document ? [] : warnings;
    const all = [...ofFile, ...(pageWarnings[page.page - 1] ?? []), ...page.warnings];
    return { origin: `${file.name}, page ${page.page}`, resolution: page.resolution, warnings: all, isIncomplete: page.is_incomplete };
  })];
  pages[0].warnings.unshift(...recipient.warnings);
  pages[0].isIncomplete ||= recipient.is_incomplete;
  return pages;
}

/** @param {DraftRecipient} recipient */
const called = ({ number, name }) => (name ? `${name}, ${number}` : number);

/** @param {DraftRecipient} recipient */
function describe({ number, name, dialled, warnings }) {
  const isAsTyped = dialled.replace(/\D/g, "") === number.replace(/\D/g, "");
  return h("div", {}, name && [foreign(name), ", "], foreign(number),
    !isAsTyped && h("span", { class: "faint" }, ` (dialled as ${dialled})`),
    warnings.length > 0 && h("strong", {}, ` (${counted(warnings.length, "warning")})`));
}

/** @type {View} */
export function preview() {
  if (!previewed) return void location.replace("#send");
  const { draft, attachments } = previewed;
  const [sheets, verdict, count] = [h("ol", { class: "sheets" }), h("div"), h("span")];

  /** @param {number} place */
  function show(place) {
    const pages = pagesFor(draft, attachments, draft.recipients[place]);
    fill(count, `${pages.length}`);
    fill(sheets, pages.map(({ origin, resolution, warnings, isIncomplete }, index) => {
      const source = address(`drafts/${draft.id}/page.png`, { recipient: place + 1, page: index + 1 });
      return sheet([`Page ${index + 1} `, h("span", { class: "faint" }, foreign(origin))],
        paper(source, `Page ${index + 1} as it will arrive`, resolution),
        warnings.map((warning) => notice(isIncomplete ? "bad" : "warning", sentence(warning))));
    }));
    const warned = pages.flatMap((page, index) => (page.warnings.length ? [index + 1] : []));
    fill(verdict, (draft.is_incomplete || warned.length > 0) && notice(draft.is_incomplete ? "bad" : "warning",
      draft.is_incomplete && h("strong", {}, "Part of this fax could not be drawn. "),
      warned.length > 0 && `Read the ${warned.length > 1 ? "warnings on pages" : "warning on page"} ${warned.join(", ")}.`));
  }
  show(0);

  const isForSeveral = draft.recipients.length > 1;
  const chooser = select(Object.fromEntries(draft.recipients.map(called).entries()), { onchange: () => show(chooser.selectedIndex) });
  /** @param {FormData} values */
  async function send(values) {
    await post(`drafts/${draft.id}/send`, { allow_incomplete: values.has("allow") }).catch((error) => {
      if (!(error instanceof Refusal && ["unreachable", "failed"].includes(error.code))) throw error;
      // A draft is queued once however often it is sent, but a new preview makes a new draft.
      throw new Error(`${error.message}, so the fax may be in the outbox already. Press Send fax again: it will not go twice`);
    });
    clear();
    toast(isForSeveral ? `${draft.recipients.length} faxes are in the outbox.` : "Your fax is in the outbox.");
    location.replace("#outbox");
  }
  const summary = form(send, [
    facts({
      "To": draft.recipients.map(describe),
      "Pages": count,
      "Time on the line": [`About ${duration(draft.seconds)}${isForSeveral ? " each" : ""}`,
        h("div", { class: "faint" }, "An old machine or a poor line takes longer.")],
      "Sent no earlier than": draft.send_at && moment(draft.send_at),
    }),
    isForSeveral && field("Show the pages for", chooser),
    draft.is_incomplete && checkbox("Send it as shown, with parts missing", { name: "allow", required: true }),
  ], [icon("send"), "Send fax"], h("a", { class: "button", href: "#send" }, "Change"));
  return [
    heading("Check the pages"),
    h("p", { class: "faint" }, "These are the pages that will be sent, dot for dot. Only the clock in the header line moves on."),
    verdict,
    h("div", { class: "split" }, sheets, h("div", { class: "card side" }, summary)),
  ];
}
