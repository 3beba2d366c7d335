import { get, post, remove } from "../api.js";
import { ask, showSecret } from "../dialogs.js";
import { button, checkbox, field, h } from "../dom.js";
import { icon } from "../icons.js";
import { liveList } from "../listing.js";
import { adminHeading, tableRow } from "./frame.js";

/** @param {string | null} value */
const mailField = (value) => field("Mail address, for results and routed faxes", h("input", { name: "mail", type: "email", value }));

async function add() {
  const fields = [
    field("Name", h("input", { name: "name", required: true, autocomplete: "off", autocapitalize: "none" })),
    mailField(null),
    checkbox("Administrator: sees every fax, and these screens", { name: "admin" }),
  ];
  let made = { name: "", password: "" };
  const isDone = await ask("Add a user", fields, "Add", async (values) => {
    made = await post("users", {}, { name: `${values.get("name")}`.trim(), mail: values.get("mail"), admin: values.has("admin") });
  });
  if (isDone) await showSecret(`${made.name} can log in`, "Password", made.password);
}

/**
 * @param {User} user
 * @returns {Record<string, (() => Promise<unknown>) | false>}
 */
function actions({ id, name, mail, tokens }) {
  const route = `users/${id}`;
  return {
    "Set mail": () => ask(`Mail for ${name}`, mailField(mail), "Save", (values) => post(`${route}/mail`, {}, { mail: values.get("mail") })),
    "New password": async () => {
      let made = { password: "" };
      const question = h("p", {}, "The old one stops working, and they are logged out.");
      const isDone = await ask(`A new password for ${name}?`, question, "Make one", async () => (made = await post(`${route}/password`)));
      if (isDone) await showSecret(`The password of ${name}`, "Password", made.password);
    },
    "New token": async () => showSecret(`A token for ${name}`, "Token", /** @type {{token: string}} */ (await post(`${route}/tokens`)).token),
    "Revoke tokens": tokens > 0 && (() => ask(`Revoke the tokens of ${name}?`,
      h("p", {}, "Programs that use them stop working, and the user is logged out."), "Revoke", () => remove(`${route}/tokens`))),
    "Remove": () => ask(`Remove ${name}?`, h("p", {}, "Their faxes stay, for administrators to see."), "Remove", () => remove(route)),
  };
}

/** @type {View} */
export async function users({ session, signal }) {
  // A new password of one's own would end the login before it could be read.
  const isOffered = (/** @type {User} */ user, /** @type {string} */ label) =>
    user.name !== session.name || !["Remove", "New password"].includes(label);
  /** @type {(user: User) => HTMLElement} */
  const row = (user) => tableRow(h("strong", {}, user.name), user.admin ? "Administrator" : "User", user.mail, `${user.tokens}`,
    h("div", { class: "actions" }, Object.entries(actions(user)).map(([label, work]) => work && isOffered(user, label) &&
      button(label, () => work().then(list.refresh), { class: "quiet", "aria-label": `${label}: ${user.name}` }))));
  const list = await liveList({
    signal,
    columns: ["Name", "Role", "Mail", "Tokens", "Actions"],
    load: async () => [/** @type {{users: User[]}} */ (await get("users")).users, null],
    row,
    empty: () => [icon("user"), h("p", {}, "There are no users yet.")],
  });
  return [adminHeading("#admin/users", button([icon("add"), "Add a user"], () => add().then(list.refresh), { class: "primary" })), list.element];
}
