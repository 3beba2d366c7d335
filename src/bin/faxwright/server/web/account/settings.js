// A user's own password and numbers.

import { get, logIn, post, remove } from "../api.js";
import { ask } from "../dialogs.js";
import { button, field, foreign, h, heading, toast } from "../dom.js";
import { liveList } from "../listing.js";
import { moment } from "../words.js";

/** @param {string} name */
function changePassword(name) {
  const fields = [
    field("Present password", h("input", { name: "old", type: "password", required: true, autocomplete: "current-password" })),
    field("New password, of 8 characters or more",
      h("input", { name: "new", type: "password", required: true, minlength: 8, autocomplete: "new-password" })),
  ];
  return ask("Change your password", fields, "Change it", async (values) => {
    await post("session/password", {}, { password: values.get("old"), new_password: values.get("new") });
    await logIn(name, `${values.get("new")}`);
    toast("Your password is changed, and your other logins have ended.");
  });
}

/** @type {View} */
export async function settings({ session, signal }) {
  const forget = async (/** @type {Contact} */ contact) => {
    await remove(`contacts/${contact.id}`);
    await contacts.refresh();
    toast(`${contact.number} is no longer offered.`);
  };
  const contacts = await liveList({
    signal,
    columns: ["Number", "Name", "Last used", "Actions"],
    load: async () => [/** @type {{contacts: Contact[]}} */ (await get("contacts")).contacts, null],
    /** @type {(contact: Contact) => HTMLElement} */
    row: (contact) => h("tr", {},
      h("td", {}, foreign(contact.number)),
      h("td", {}, contact.name && foreign(contact.name)),
      h("td", {}, moment(contact.used)),
      h("td", {}, button("Forget", () => forget(contact), { "aria-label": `Forget ${contact.number}` }))),
    empty: () => h("p", {}, "The numbers that you send to will be listed here, and offered the next time."),
  });
  return [
    heading("Account",
      session.has_password && button("Change password", () => changePassword(session.name)),
      button("Log out", () => remove("session").then(() => location.reload()))),
    h("p", {}, "You are logged in as ", h("strong", {}, session.name), "."),
    h("h2", {}, "Numbers that you have used"),
    contacts.element,
  ];
}
