// Making up a fax. The form is kept as it is until the fax has been sent, wherever its user goes.

import { get, post } from "../api.js";
import { checkbox, field, form, h, heading, select } from "../dom.js";
import { documents } from "./documents.js";
import { recipients } from "./recipients.js";

/** The server takes 64 MiB, and the rest of the form needs a little of that. */
const MOST_BYTES = 63.9 * 2 ** 20;

/** @type {ReturnType<typeof blank> | null} */
let begun = null;
/** @type {{draft: Draft, attachments: Attachment[]} | null} */
export let previewed = null;

export function clear() {
  begun = previewed = null;
}

/**
 * @param {Session} session
 * @param {Attachment} attachment
 */
export function attach(session, attachment) {
  (begun ??= blank(session)).files.add(attachment);
}

/** @param {string} sender */
function cover(sender) {
  const fields = h("fieldset", { class: "stack", disabled: true, hidden: true },
    h("div", { class: "pair" },
      field("From", h("input", { name: "from", placeholder: sender, autocomplete: "name" })),
      field("Subject", h("input", { name: "subject", autocomplete: "off" }))),
    field("Note", h("textarea", { name: "note", rows: 4 })));
  const toggle = () => (fields.disabled = fields.hidden = !fields.disabled);
  return [checkbox("Add a cover page", { name: "cover", value: "true", onchange: toggle }), fields];
}

const options = () => h("details", {}, h("summary", {}, "More options"), h("div", { class: "stack" },
  h("div", { class: "pair" },
    field("Resolution", select({ "": "Usual", "standard": "Standard: quicker, coarser", "superfine": "Superfine: slower, sharper" }, { name: "resolution" })),
    field("Greys and colours", select({ "": "Automatic", "text": "As crisp print", "photo": "As a photograph" }, { name: "mode" })),
    field("Only these pages", h("input", { name: "pages", placeholder: "1, 3-5", autocomplete: "off" })),
    field("Send no earlier than", h("input", { name: "send_at", type: "datetime-local" })),
    field("Subaddress", h("input", { name: "subaddress", autocomplete: "off" }))),
  checkbox("Leave out the header line", { name: "no_header", value: "true" })));

/**
 * @param {FormData} values
 * @param {Attachment[]} attachments
 */
async function draw(values, attachments) {
  if (attachments.reduce((sum, { file }) => sum + file.size, 0) > MOST_BYTES) {
    throw new Error("the files are too large: together they can have up to 64 MiB");
  }
  for (const { file } of attachments) {
    // Otherwise it would look as if the server were down.
    await file.slice(0, 1).arrayBuffer().catch(() => {
      throw new Error(`${file.name} cannot be read, or has changed since it was added: remove it and add it again`);
    });
    values.append("file", file);
  }
  const localTime = values.get("send_at");
  if (localTime) values.set("send_at", new Date(`${localTime}`).toISOString());
  previewed = { draft: await post("drafts", {}, values), attachments };
  location.hash = "send/preview";
}

/** @param {Session} session */
function blank(session) {
  const [to, files] = [recipients(), documents(session.has_scanner)];
  /** @type {(title: string, ...content: Child[]) => HTMLElement} */
  const part = (title, ...content) => h("section", { class: "card stack" }, h("h2", {}, title), content);
  const parts = [part("To", to.element), part("Documents", files.element), part("Cover and options", cover(session.sender), options())];
  const element = form((values) => draw(values, [...files.attachments]), parts, "Preview",
    h("span", { class: "faint" }, "Nothing is sent until you have seen the pages."));
  element.classList.add("narrow");
  return { element, to, files };
}

/** @type {View} */
export async function send({ session, signal }) {
  const { element, to, files } = (begun ??= blank(session));
  previewed = null;
  to.offer(/** @type {{contacts: Contact[]}} */ (await get("contacts")).contacts);
  addEventListener("drop", files.takeDrop, { signal });
  return [heading("Send a fax"), element];
}
