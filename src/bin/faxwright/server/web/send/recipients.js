// The numbers that a fax goes to, each with a name if it has one.

import { button, field, fill, foreign, h } from "../dom.js";
import { icon } from "../icons.js";

const OFFERED_AS_BUTTONS = 6;

export function recipients() {
  const [rows, known, recent] = [h("div", { class: "stack" }), h("datalist", { id: "known" }), h("div", { class: "actions" })];
  /** @type {Contact[]} */
  let contacts = [];
  const digits = (/** @type {string} */ number) => number.replace(/\D/g, "");

  function addRow(text = "") {
    const number = h("input", { name: "number", type: "tel", list: "known", required: true, autocomplete: "off", value: text });
    const name = h("input", { name: "recipient", maxlength: 100, autocomplete: "off" });
    let offered = "";
    // A name that we filled in must not stay beside another number.
    const offerName = () => {
      if (name.value && name.value !== offered) return;
      name.value = offered = contacts.find((contact) => digits(contact.number) === digits(number.value))?.name ?? "";
    };
    number.addEventListener("input", offerName);
    // Run together, a column of numbers would be one wrong number.
    number.addEventListener("paste", (event) => {
      const [first, ...rest] = event.clipboardData?.getData("text").split(/[\r\n;]+/).filter((line) => line.trim()) ?? [];
      if (!rest.length) return;
      event.preventDefault();
      number.value = first.trim();
      offerName();
      rest.forEach((line) => addRow(line.trim()));
    });
    const drop = button(icon("close"), () => {
      row.remove();
      more.focus();
    }, { class: "quiet", "aria-label": "Remove this number" });
    const row = h("div", { class: "recipient" }, field("Fax number", number), field("Name (optional)", name), drop);
    rows.append(row);
    offerName();
    return number;
  }

  /** @param {Contact} contact */
  function choose(contact) {
    const last = rows.lastElementChild?.querySelector("input");
    if (last && !last.value) rows.lastElementChild?.remove();
    addRow(contact.number).focus();
  }

  /** @param {Contact[]} used */
  function offer(used) {
    contacts = used;
    fill(known, used.map(({ number, name }) => h("option", { value: number }, name)));
    fill(recent, used.length > 0 && h("span", { class: "faint" }, "Used before:"), used.slice(0, OFFERED_AS_BUTTONS).map(
      (contact) => button([contact.name && h("strong", {}, foreign(contact.name)), " ", foreign(contact.number)], () => choose(contact), { class: "chip" })));
  }

  const more = button([icon("add"), "Add a number"], () => addRow().focus(), { class: "quiet" });
  addRow();
  return { element: [rows, known, h("div", {}, more), recent], offer };
}
