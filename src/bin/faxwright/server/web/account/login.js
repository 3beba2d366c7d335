import { Refusal, logIn, logInWithToken } from "../api.js";
import { field, form, h } from "../dom.js";

/** @param {() => unknown} proceed */
export function login(proceed) {
  const withPassword = form(
    (values) => logIn(`${values.get("name")}`.trim(), `${values.get("password")}`).then(proceed),
    [
      field("Name", h("input", { name: "name", required: true, autofocus: true, autocomplete: "username", autocapitalize: "none" })),
      field("Password", h("input", { name: "password", type: "password", required: true, autocomplete: "current-password" })),
    ],
    "Log in");
  /** @param {unknown} error */
  const refuse = (error) => {
    throw error instanceof Refusal && error.code === "unauthorized" ? new Error("that token is not good") : error;
  };
  const withToken = form(
    (values) => logInWithToken(`${values.get("token")}`.trim()).then(proceed, refuse),
    field("Token", h("input", { name: "token", type: "password", required: true, autocomplete: "off" })),
    "Use the token");
  return h("main", { class: "alone" },
    h("div", { class: "brand" }, h("img", { src: "web/icon.svg", alt: "" }), "Faxwright"),
    h("div", { class: "card stack" },
      h("h1", { tabindex: -1 }, "Log in"),
      withPassword,
      h("details", {}, h("summary", {}, "I have a token"), withToken)),
    h("p", { class: "faint" }, "No account yet? Ask whoever runs this server. They make the first with ",
      h("code", {}, "faxwright user add NAME --admin"), "."));
}
