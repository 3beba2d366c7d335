// The files of a fax, in their order: dropped in, chosen, or scanned.

import { post } from "../api.js";
import { button, checkbox, field, fill, foreign, h, notice, select, toast } from "../dom.js";
import { icon } from "../icons.js";
import { counted, sentence, size } from "../words.js";

/**
 * @param {Scan} scan
 * @param {string} name
 * @returns {Attachment}
 */
function fromScan({ tiff, pages, warnings, error }, name) {
  const bytes = Uint8Array.from(atob(tiff), (character) => character.charCodeAt(0));
  const stopped = error ? [`the scan stopped after ${counted(pages.length, "page")}: ${error}`] : [];
  const pageWarnings = pages.map((page) => [
    ...(page.looks_blank ? ["this page looks blank: check which way up the paper goes"] : []),
    ...(page.looks_cut_off ? ["this page may be cut off: its print runs to the end of the scanned area"] : []),
  ]);
  return { file: new File([bytes], name), warnings: [...stopped, ...warnings], pageWarnings };
}

/** @param {(attachment: Attachment) => void} add */
function scanner(add) {
  const sources = { "": "Wherever the paper is", "flatbed": "The glass", "feeder": "The feeder", "duplex": "The feeder, both sides" };
  const [source, skip] = [select(sources, {}), checkbox("Leave out blank pages", {})];
  let scans = 0;
  const scan = button([icon("scan"), "Scan"], async () => {
    const query = { source: source.value, skip_blank: skip.querySelector("input")?.checked };
    add(fromScan(await post("scans", query), `scan-${++scans}.tif`));
  });
  return h("div", { class: "scanner" }, field("Or scan from", source), scan, skip);
}

/** @param {boolean} hasScanner */
export function documents(hasScanner) {
  /** @type {Attachment[]} */
  const attachments = [];
  const list = h("ol", { class: "attachments" });

  /**
   * @param {number} from
   * @param {number | null} to null takes it out
   */
  function move(from, to) {
    const [moved] = attachments.splice(from, 1);
    if (to !== null) attachments.splice(to, 0, moved);
    show();
    (to === null ? chooser : list.children[to].querySelector("button"))?.focus();
  }

  function show() {
    fill(list, attachments.map(({ file, warnings }, place) => {
      /** @type {(picture: "up" | "down" | "close", label: string, to: number | null) => Child} */
      const control = (picture, label, to) => button(icon(picture), () => move(place, to), { class: "quiet", "aria-label": label });
      return h("li", {},
        h("div", {}, icon("file"), h("span", { class: "name" }, foreign(file.name)), h("span", { class: "faint" }, size(file.size)),
          place > 0 && control("up", `Move ${file.name} up`, place - 1),
          place < attachments.length - 1 && control("down", `Move ${file.name} down`, place + 1),
          control("close", `Remove ${file.name}`, null)),
        warnings.map((warning) => notice("warning", sentence(warning))));
    }));
  }

  /** @param {Attachment[]} added */
  function add(...added) {
    attachments.push(...added);
    show();
    if (added.length) toast(`Added ${added.length > 1 ? counted(added.length, "file") : added[0].file.name}`);
  }

  const addFiles = (/** @type {FileList | null | undefined} */ files) =>
    add(...[...(files ?? [])].map((file) => ({ file, warnings: [], pageWarnings: [] })));
  const chooser = h("input", { type: "file", multiple: true, class: "unseen" });
  chooser.addEventListener("change", () => {
    addFiles(chooser.files);
    chooser.value = "";
  });
  const target = h("label", { class: "drop" }, chooser, icon("upload"),
    h("strong", {}, "Choose files, or drop them here"), h("span", { class: "faint" }, "PDF, pictures, text or fax files"));
  target.addEventListener("dragover", () => target.classList.add("over"));
  target.addEventListener("dragleave", () => target.classList.remove("over"));
  /** @param {DragEvent} event */
  const takeDrop = (event) => {
    target.classList.remove("over");
    addFiles(event.dataTransfer?.files);
  };
  return { element: [target, list, hasScanner && scanner(add)], attachments, add, takeDrop };
}
