// A fax page on the screen, with what there is to say of it beside it.

import { button, fill, h, notice } from "./dom.js";
import { icon } from "./icons.js";

/**
 * A fax's pixels are not square, so the proportions come from its resolution.
 * @param {string} source
 * @param {string} description
 * @param {Resolution} resolution
 */
export function paper(source, description, resolution) {
  const image = h("img", { alt: description, loading: "lazy", src: source });
  const frame = h("div", { class: "paper", tabindex: 0, role: "group", "aria-label": description }, image);
  image.addEventListener("load", () => {
    image.style.aspectRatio = `${image.naturalWidth / resolution.x} / ${image.naturalHeight / resolution.y}`;
  });
  image.addEventListener("error", () => fill(frame, notice("bad", `${description} could not be loaded.`)));
  return frame;
}

/**
 * @param {Child} caption
 * @param {HTMLElement | null} page
 * @param {Child} remarks
 * @param {Child[]} controls
 */
export function sheet(caption, page, remarks, ...controls) {
  const zoom = page && button([icon("zoom"), "Enlarge"], () => {
    zoom?.setAttribute("aria-pressed", `${page.classList.toggle("enlarged")}`);
  }, { class: "quiet", "aria-pressed": "false" });
  const top = h("div", { class: "caption" }, h("h2", {}, caption), h("div", { class: "actions" }, controls, zoom));
  return h("li", { class: "sheet" }, top, remarks, page);
}
