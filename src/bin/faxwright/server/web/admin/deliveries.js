// Mail, webhooks and printouts that do not get through.

import { get, post, remove } from "../api.js";
import { ask } from "../dialogs.js";
import { badge, button, facts, field, fill, foreign, form, h, notice, toast } from "../dom.js";
import { liveList } from "../listing.js";
import { counted, moment } from "../words.js";
import { adminHeading } from "./frame.js";

const CHANNELS = { mail: "Mail to", webhook: "Webhook to", printer: "Printout on" };

/**
 * @param {"mail" | "webhook"} channel
 * @param {Child} fields
 * @param {string} label
 */
function test(channel, fields, label) {
  const outcome = h("div", { role: "status" });
  return form(async (values) => {
    fill(outcome);
    /** @type {{target: string, reply: string}} */
    const { target, reply } = await post("deliveries/test", { channel, to: values.get("to")?.toString() });
    fill(outcome, notice("plain", `It was accepted for ${target}: `, h("samp", {}, reply)));
  }, [fields, outcome], label);
}

/** @param {DeliverySettings} settings */
const summary = ({ mail, webhook, printer, retention_days: days, rules }) => h("div", { class: "card stack" },
  facts({
    "Mail": mail ? `Through ${mail.server}, from ${mail.from}${mail.to.length ? ` to ${mail.to.join(", ")}` : ""}` : "Not set up",
    "Webhook": webhook ?? "Not set up",
    "Printer": printer ?? "Not set up",
    "Rules": `${rules || "None"}`,
    "Faxes are kept": days ? `For ${counted(days, "day")}` : "Until somebody deletes them",
  }),
  h("p", { class: "faint" }, "These come from the server's settings, and cannot be changed here."),
  mail && test("mail", field("Send a test message to", h("input", { name: "to", type: "email", required: true, value: mail.to[0] })), "Send test message"),
  webhook && test("webhook", null, "Test the webhook"));

/** @type {View} */
export async function deliveries({ signal }) {
  /** @type {(delivery: Delivery) => HTMLElement} */
  function row({ id, channel, target, fax, job, created, attempts, next_attempt: next, error }) {
    const retry = () => post(`deliveries/${id}/retry`).then(() => toast("It is being tried again.")).then(list.refresh);
    const giveUp = () => ask("Give up this delivery?", h("p", {}, "It is not tried again. The fax itself stays."), "Give up",
      () => remove(`deliveries/${id}`).then(list.refresh));
    return h("li", { class: "job" },
      h("div", { class: "title" }, h("h3", {}, `${CHANNELS[channel]} `, foreign(target)), badge(next ? "warning" : "bad", next ? "Failing" : "Held")),
      h("p", { class: "faint" }, fax ? h("a", { href: `#inbox/${fax}` }, `Fax ${fax}`) : `Result of job ${job}`,
        ` · ${moment(created)} · ${counted(attempts, "attempt")}`, next && ` · next ${moment(next)}`),
      error && h("samp", { class: "words" }, error),
      h("div", { class: "actions" }, button("Try now", retry), button("Give up", giveUp, { class: "quiet" })));
  }
  const settings = summary(await get("deliveries/settings"));
  const list = await liveList({
    signal,
    load: async (cursor) => {
      /** @type {{deliveries: Delivery[], next_cursor: string | null}} */
      const { deliveries, next_cursor } = await get("deliveries", { cursor });
      return [deliveries, next_cursor];
    },
    row,
    empty: () => h("p", {}, "No delivery is failing."),
  });
  return [adminHeading("#admin/deliveries"), h("h2", {}, "Not delivered yet"), list.element, h("h2", {}, "Set-up"), settings];
}
