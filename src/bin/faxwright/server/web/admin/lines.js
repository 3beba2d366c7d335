import { get } from "../api.js";
import { badge, foreign, h } from "../dom.js";
import { liveList } from "../listing.js";
import { sentence } from "../words.js";
import { adminHeading, tableRow } from "./frame.js";

/** @type {Record<Line["state"], [import("../dom.js").Tone, string]>} */
const STATES = { down: ["bad", "Down"], idle: ["good", "Ready"], sending: ["busy", "Sending"], receiving: ["busy", "Receiving"] };

/** @param {Line} line */
async function activity({ state, job, error }) {
  if (job) {
    /** @type {Job} */
    const { number, user, pages, pages_confirmed } = await get(`outbox/${job}`);
    return `To ${number}, for ${user}: ${pages_confirmed} of ${pages} pages confirmed.`;
  }
  return error ? sentence(error) : { down: "Starting.", idle: "Waiting for a call or a job.", sending: "", receiving: "Taking a call." }[state];
}

/** @type {View} */
export async function lines({ signal }) {
  const list = await liveList({
    signal,
    columns: ["Line", "State", "Doing"],
    load: async () => {
      /** @type {{lines: Line[]}} */
      const { lines } = await get("lines");
      return [await Promise.all(lines.map(async (line, id) => ({ ...line, id, doing: await activity(line) }))), null];
    },
    row: (line) => tableRow(h("code", {}, line.modem), badge(...STATES[line.state]), foreign(line.doing)),
    isLively: () => true,
    empty: () => h("p", {}, "This host has no line. Start it with ", h("code", {}, "--modem"), " or ", h("code", {}, "--sip"), "."),
  });
  return [adminHeading("#admin"), list.element];
}
