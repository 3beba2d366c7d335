// Questions, and secrets that are shown once.

import { button, field, form, h } from "./dom.js";

/**
 * Resolves when the dialog has closed, to whether its work was done.
 * @param {string} title
 * @param {Child} content
 * @param {string} verb on the button that does the work
 * @param {((values: FormData) => unknown) | null} work null if there is only something to read
 * @returns {Promise<boolean>}
 */
export function ask(title, content, verb, work) {
  const dialog = h("dialog", { "aria-label": title });
  const submit = async (/** @type {FormData} */ values) => {
    await work?.(values);
    dialog.close("done");
  };
  const cancel = work && button("Go back", () => dialog.close());
  dialog.append(form(submit, [h("h2", {}, title), content], verb, cancel));
  document.body.append(dialog);
  dialog.showModal();
  // A second press of Enter must not answer a question that has not been read.
  if (!dialog.querySelector("input")) cancel?.focus();
  return new Promise((resolve) => dialog.addEventListener("close", () => {
    dialog.remove();
    resolve(dialog.returnValue === "done");
  }));
}

/**
 * @param {string} title
 * @param {string} label
 * @param {string} secret
 */
export function showSecret(title, label, secret) {
  const text = h("input", { class: "secret", readonly: true, value: secret, onfocus: () => text.select() });
  return ask(title, [h("p", {}, "Copy it now. It cannot be shown again."), field(label, text)], "Done", null);
}
