// What has been sent, and what is on its way.

import { address, get, post, remove } from "../api.js";
import { ask } from "../dialogs.js";
import { badge, button, field, foreign, h, heading, notice, select, toast } from "../dom.js";
import { icon } from "../icons.js";
import { liveList } from "../listing.js";
import { counted, duration, exactMoment, moment, sentence } from "../words.js";
import { reason } from "./reasons.js";

/** @type {Record<Job["status"], [import("../dom.js").Tone, string]>} */
const STATUSES = {
  queued: ["plain", "Waiting"],
  sending: ["busy", "Sending"],
  sent: ["good", "Sent"],
  failed: ["bad", "Failed"],
  cancelled: ["plain", "Cancelled"],
};

/** A job as the list has it: `wait` says what a job that is due is waiting for. @typedef {Job & {wait: string}} Row */

/** @param {Row} job */
function progress(job) {
  const { pages, pages_confirmed: confirmed, next_attempt: next } = job;
  const arrived = `${confirmed ? `Only ${confirmed} of ${counted(pages, "page")}` : "No page"} ${confirmed > 1 ? "were" : "was"} confirmed.`;
  switch (job.status) {
    case "sending":
      return job.is_cancelling ? "Hanging up." : `In the call: ${confirmed} of ${counted(pages, "page")} confirmed.`;
    case "sent":
      return `${pages > 1 ? `All ${pages} pages were` : "The page was"} confirmed ${moment(job.end_time ?? job.created)}, in ${duration(job.seconds)}.`;
    case "queued": {
      const when = job.wait || `${job.attempts ? "Next try" : "To be sent"} ${moment(next ?? job.created)}${confirmed ? `, from page ${confirmed + 1}` : ""}.`;
      return job.error ? `${reason(job)} ${when}` : when;
    }
    default:
      return `${reason(job)} ${arrived}`;
  }
}

/** @param {Job} job */
const calls = (job) => h("details", {}, h("summary", {}, counted(job.history.length, "call")),
  h("ol", { class: "calls" }, job.history.map((call) => h("li", {}, `${exactMoment(call.time)}, on ${call.modem}: `,
    call.error ? foreign(sentence(call.error)) : call.end_time ? `sent at ${call.speed} bit/s.` : "under way."))),
  job.remote_ident && h("p", {}, "The other machine calls itself ", foreign(job.remote_ident), "."));

/**
 * @param {Job} job
 * @param {() => Promise<void>} refresh
 */
function actions(job, refresh) {
  const route = `outbox/${job.id}`;
  const act = (/** @type {string} */ verb) => () => post(`${route}/${verb}`).finally(refresh);
  const hasEnded = !["queued", "sending"].includes(job.status);
  /** @type {(label: string, file: string, name: string) => Child} */
  const pdf = (label, file, name) =>
    h("a", { class: "button quiet", href: address(`${route}/${file}`), download: `${name}-${job.id}.pdf` }, icon("download"), label);
  const forget = () => ask("Delete this fax?", h("p", {}, "Its pages and its proof of sending go for good."), "Delete",
    () => remove(route).then(refresh));
  return h("div", { class: "actions" },
    job.status === "queued" && job.attempts > 0 && button("Try now", act("retry")),
    hasEnded && job.status !== "sent" && button("Try again", act("retry")),
    !hasEnded && !job.is_cancelling && button("Cancel", act("cancel")),
    hasEnded && pdf(job.status === "sent" ? "Proof of sending" : "Report", "report.pdf", "report"),
    pdf("Pages", "pages.pdf", "sent-fax"),
    hasEnded && button([icon("delete"), "Delete"], forget, { class: "quiet" }));
}

/** @param {Line[]} lines */
function whyWaiting(lines) {
  const isWorking = (/** @type {Line} */ line) => line.state !== "down" && !line.error;
  return lines.length && !lines.some(isWorking) ? "No fax line is working. Tell whoever runs this server." : "Waiting for a free line.";
}

/** @type {View} */
export async function outbox({ session, signal }) {
  const labels = Object.fromEntries(Object.entries(STATUSES).map(([status, [, label]]) => [status, label]));
  const status = select({ "": "All", ...labels }, { onchange: () => list.restart() });

  /** @type {(cursor: string | null) => Promise<[Row[], string | null]>} */
  async function load(cursor) {
    /** @type {{jobs: Job[], next_cursor: string | null}} */
    const { jobs, next_cursor } = await get("outbox", { cursor, status: status.value });
    const isDue = (/** @type {Job} */ job) => !!job.next_attempt && Date.parse(job.next_attempt) <= Date.now();
    const wait = jobs.some(isDue) ? whyWaiting(/** @type {{lines: Line[]}} */ (await get("lines")).lines) : "";
    return [jobs.map((job) => ({ ...job, wait: isDue(job) ? wait : "" })), next_cursor];
  }

  /** @type {(job: Row, before: Row | undefined) => HTMLElement} */
  function row(job, before) {
    const [tone, label] = STATUSES[job.status];
    if (before && before.status !== job.status && job.status !== "sending") {
      toast(`Fax to ${job.recipient ?? job.number}: ${job.status === "sent" ? "sent." : progress(job)}`);
    }
    const about = [job.documents.map(foreign).flatMap((name) => [name, " · "]), counted(job.pages, "page"), " · ", moment(job.created),
      job.user !== session.name && ` · from ${job.user}`];
    const isPartWay = job.status === "sending" || (job.status !== "sent" && job.pages_confirmed > 0);
    return h("li", { class: "job" },
      h("div", { class: "title" }, h("h2", {}, job.recipient && [foreign(job.recipient), " "],
        h("span", { class: job.recipient && "faint" }, foreign(job.number))), badge(tone, label)),
      h("p", { class: "faint" }, about),
      isPartWay && h("progress", { max: job.pages, value: job.pages_confirmed, "aria-label": "Pages confirmed" }),
      h("p", {}, progress(job)),
      job.warnings.map((warning) => notice("warning", sentence(warning))),
      h("div", { class: "foot" }, actions(job, () => list.refresh()), job.history.length > 0 && calls(job)));
  }

  const list = await liveList({
    signal,
    load,
    row,
    isLively: (jobs) => jobs.some((job) => job.status === "sending" || job.wait),
    empty: () => [icon("outbox"), h("p", {}, status.value ? "No fax is in that state." : "Nothing has been sent yet.")],
  });
  return [heading("Outbox", h("div", { class: "inline" }, field("Show", status))), list.element];
}
