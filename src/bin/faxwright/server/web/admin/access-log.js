import { get } from "../api.js";
import { foreign, h } from "../dom.js";
import { liveList } from "../listing.js";
import { exactMoment } from "../words.js";
import { adminHeading, tableRow } from "./frame.js";

/** @type {View} */
export async function accessLog({ signal }) {
  const list = await liveList({
    signal,
    columns: ["Time", "User", "Action", "Subject", "Address"],
    load: async (cursor) => {
      /** @type {{entries: LogEntry[], next_cursor: string | null}} */
      const { entries, next_cursor } = await get("access-log", { cursor });
      return [entries, next_cursor];
    },
    row: ({ time, user, action, subject, address }) =>
      tableRow(exactMoment(time), user, action.replaceAll("_", " "), subject && foreign(subject), address),
    empty: () => h("p", {}, "Nobody has logged in, sent or read anything yet."),
  });
  return [adminHeading("#admin/log"), list.element];
}
