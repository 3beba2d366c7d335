// Making elements. Nothing here or elsewhere parses HTML, so a caller's or a user's text stays text.

import { Refusal } from "./api.js";
import { icon } from "./icons.js";
import { sentence } from "./words.js";

/** @typedef {Record<string, string | number | boolean | null | undefined | EventListener>} Attributes */

/**
 * An attribute that is a function is a listener, and one that is false or missing is left out.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice("on".length), value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : `${value}`);
  }
  fill(element, children);
  return element;
}

/**
 * @param {Element} element
 * @param {Child[]} children
 */
export function fill(element, ...children) {
  /** @type {(child: Child) => (Node | string)[]} */
  const flat = (child) => (Array.isArray(child) ? child.flatMap(flat) : child ? [child] : []);
  element.replaceChildren(...flat(children));
}

/**
 * Somebody else's text, which cannot turn the words around it from right to left.
 * @param {string} text
 */
export const foreign = (text) => h("bdi", {}, text);

/**
 * The title of a screen, with what stands beside it.
 * @param {Child} title
 * @param {Child[]} beside
 */
export const heading = (title, ...beside) =>
  h("div", { class: "heading" }, h("h1", { tabindex: -1 }, title), h("div", { class: "actions" }, beside));

/**
 * @param {Child} label
 * @param {HTMLElement} control
 */
export const field = (label, control) => h("label", { class: "field" }, h("span", {}, label), control);

/**
 * @param {string} label
 * @param {Attributes} attributes
 */
export const checkbox = (label, attributes) =>
  h("label", { class: "check" }, h("input", { type: "checkbox", ...attributes }), label);

/**
 * @param {Record<string, string>} labels by their values
 * @param {Attributes} attributes
 */
export const select = (labels, attributes) =>
  h("select", attributes, Object.entries(labels).map(([value, label]) => h("option", { value }, label)));

/** @typedef {"plain" | "busy" | "good" | "warning" | "bad"} Tone */

/**
 * @param {Tone} tone
 * @param {string} text
 */
export const badge = (tone, text) => h("span", { class: `badge ${tone}` }, text);

/**
 * @param {Tone} tone
 * @param {Child[]} content
 */
export const notice = (tone, ...content) =>
  h("div", { class: `notice ${tone}` }, icon(tone === "plain" ? "info" : "warning"), h("div", {}, content));

/**
 * Names and their values, without those that have none.
 * @param {Record<string, Child>} values
 */
export const facts = (values) =>
  h("dl", { class: "facts" }, Object.entries(values).map(
    ([name, value]) => value && h("div", {}, h("dt", {}, name), h("dd", {}, value))));

/** @param {unknown} error */
export function explain(error) {
  const hint = error instanceof Refusal && error.hint;
  return `${sentence(error instanceof Error ? error.message : `${error}`)}${hint ? ` ${sentence(hint)}` : ""}`;
}

/**
 * Tells something in passing, to the eye and to a screen reader.
 * @param {string} text
 * @param {Tone} tone
 */
export function toast(text, tone = "plain") {
  const message = h("p", { class: `toast ${tone}` }, text);
  document.getElementById("toasts")?.append(message);
  setTimeout(() => message.remove(), tone === "bad" ? 12000 : 5000);
}

/**
 * Does the work once however often the control is pressed meanwhile. It keeps its focus, which one
 * that was disabled would lose.
 * @param {Element} control
 * @param {() => unknown} work
 * @param {(text: string) => void} complain
 */
async function whileBusy(control, work, complain) {
  if (control.hasAttribute("aria-disabled")) return;
  control.setAttribute("aria-disabled", "true");
  try {
    await work();
  } catch (error) {
    complain(explain(error));
  } finally {
    control.removeAttribute("aria-disabled");
  }
}

/**
 * @param {Child} label
 * @param {() => unknown} work
 * @param {Attributes} attributes
 */
export function button(label, work, attributes = {}) {
  const element = h("button", { type: "button", ...attributes }, label);
  element.addEventListener("click", () => whileBusy(element, work, (text) => toast(text, "bad")));
  return element;
}

/**
 * A form whose refusal is shown above its last row, which has the buttons.
 * @param {(values: FormData) => unknown} work
 * @param {Child} fields
 * @param {Child} label of the button that submits
 * @param {Child[]} otherButtons
 */
export function form(work, fields, label, ...otherButtons) {
  const [refusal, submit] = [h("div", { role: "alert" }), h("button", { class: "primary" }, label)];
  const element = h("form", { class: "stack" }, fields, refusal, h("div", { class: "actions" }, submit, otherButtons));
  element.addEventListener("submit", (event) => {
    event.preventDefault();
    fill(refusal);
    whileBusy(submit, () => work(new FormData(element)), (text) => {
      fill(refusal, notice("bad", text));
      refusal.scrollIntoView({ block: "center" });
    });
  });
  return element;
}
