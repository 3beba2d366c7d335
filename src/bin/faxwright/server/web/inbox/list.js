// Received faxes, and finding one.

import { address, get } from "../api.js";
import { badge, checkbox, field, foreign, h, heading } from "../dom.js";
import { icon } from "../icons.js";
import { liveList } from "../listing.js";
import { counted, moment } from "../words.js";

/**
 * All that the caller has told of themselves, the most telling first.
 * @param {Fax} fax
 */
export function senderNames({ caller_name, remote_ident, caller_number }) {
  const names = [caller_name, remote_ident, caller_number].flatMap((name) => name?.trim() || []);
  return names.length ? [...new Set(names)] : ["Unknown sender"];
}

/** It outlives the screen, so that a search is still there after a look at one of its faxes. */
const filters = h("form", { class: "filters", role: "search", onsubmit: (event) => event.preventDefault() },
  field("Number or name", h("input", { name: "search", type: "search", autocomplete: "off" })),
  field("From", h("input", { name: "since", type: "date", max: "9998-12-31" })),
  field("To", h("input", { name: "until", type: "date", max: "9998-12-31" })),
  checkbox("Unread only", { name: "unread", value: "true" }));

function query() {
  const values = new FormData(filters);
  /** The start of a day by the browser's clock. @type {(name: string, daysLater: number) => string | null} */
  const midnight = (name, daysLater) => {
    const day = new Date(`${values.get(name)}T00:00`);
    day.setDate(day.getDate() + daysLater);
    return day.getFullYear() < 9999 ? day.toISOString() : null;
  };
  return { search: `${values.get("search")}`.trim(), since: midnight("since", 0), until: midnight("until", 1), unread: values.has("unread") };
}

/** @param {Fax} fax */
function row(fax) {
  const [name, ...others] = senderNames(fax);
  const thumbnail = h("img", { alt: "", loading: "lazy", src: address(`inbox/${fax.id}/thumbnail.png`) });
  thumbnail.addEventListener("error", () => thumbnail.replaceWith(icon("file")));
  return h("li", {}, h("a", { class: `fax ${fax.is_read ? "" : "unread"}`, href: `#inbox/${fax.id}` },
    h("div", { class: "thumbnail" }, thumbnail),
    h("div", { class: "about" },
      h("h2", {}, foreign(name)),
      h("p", { class: "faint" }, others.flatMap((other) => [foreign(other), " · "]), counted(fax.pages, "page"), " · ", moment(fax.time)),
      h("div", { class: "actions" },
        !fax.is_read && badge("busy", "Unread"),
        fax.status === "incomplete" && badge("bad", "Incomplete"),
        fax.damaged_rows > 0 && badge("warning", "Damaged")))));
}

/** @type {View} */
export async function inbox({ signal }) {
  const list = await liveList({
    signal,
    load: async (cursor) => {
      /** @type {{faxes: Fax[], next_cursor: string | null}} */
      const { faxes, next_cursor } = await get("inbox", { ...query(), cursor });
      return [faxes, next_cursor];
    },
    row,
    empty: () => [icon("inbox"), h("p", {}, Object.values(query()).some(Boolean) ? "No fax matches." : "No fax has come yet.")],
  });
  let typing = 0;
  filters.addEventListener("input", () => {
    clearTimeout(typing);
    typing = setTimeout(list.restart, 250);
  }, { signal });
  return [heading("Inbox"), filters, list.element];
}
