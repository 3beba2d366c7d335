// The frame around every screen, and which address leads to which.

import { login } from "./account/login.js";
import { settings } from "./account/settings.js";
import { accessLog } from "./admin/access-log.js";
import { deliveries } from "./admin/deliveries.js";
import { lines } from "./admin/lines.js";
import { users } from "./admin/users.js";
import { Refusal, get, logInWithToken } from "./api.js";
import { button, explain, fill, h, heading, notice, toast } from "./dom.js";
import { icon } from "./icons.js";
import { inbox } from "./inbox/list.js";
import { viewer } from "./inbox/viewer.js";
import { repeat } from "./listing.js";
import { outbox } from "./outbox/list.js";
import { send } from "./send/form.js";
import { preview } from "./send/preview.js";

const SCREENS = new Map(Object.entries(/** @type {Record<string, View>} */ ({
  "send": send,
  "send/preview": preview,
  "inbox": inbox,
  "inbox/ID": viewer,
  "outbox": outbox,
  "admin": lines,
  "admin/users": users,
  "admin/deliveries": deliveries,
  "admin/log": accessLog,
  "account": settings,
})));

const root = document.getElementById("app") ?? document.body;
const unread = h("span", { class: "count" });
let leaving = new AbortController();
let isLoggedIn = false;
/** @type {string | undefined} */
let userName;

/** @returns {Promise<Session>} */
async function readSession() {
  /** @type {Session} */
  const session = await get("session");
  // What one user had begun must not be left to the next.
  if ((userName ??= session.name) !== session.name) location.reload();
  fill(unread, session.unread > 0 && [`${session.unread}`, h("span", { class: "unseen" }, " unread")]);
  return session;
}

/**
 * @param {Session} session
 * @param {string} section
 * @param {Child} content
 */
function frame(session, section, content) {
  /** @type {(target: string, ...label: Child[]) => HTMLElement} */
  const link = (target, ...label) => h("a", { href: `#${target}`, "aria-current": target === section && "page" }, label);
  const main = h("main", { tabindex: -1 }, content);
  return h("div", { class: "frame" },
    h("header", {},
      button("Skip to the content", () => main.focus(), { class: "skip" }),
      h("div", { class: "brand" }, h("img", { src: "web/icon.svg", alt: "" }), "Faxwright"),
      h("nav", { "aria-label": "Main" },
        link("send", icon("send"), "Send"),
        link("inbox", icon("inbox"), "Inbox", unread),
        link("outbox", icon("outbox"), "Outbox"),
        session.admin && link("admin", icon("admin"), "Admin"),
        link("account", icon("user"), "Account")),
      session.is_demo && h("p", { class: "demo" }, h("strong", {}, "Demo. "), "No call is made: what you send comes back to the inbox.")),
    main);
}

/** @param {Child} content */
function present(content) {
  fill(root, content);
  const title = root.querySelector("h1");
  document.title = `${title?.textContent} · Faxwright`;
  scrollTo(0, 0);
  (root.querySelector("input[autofocus]") instanceof HTMLElement ? root.querySelector("input") : title)?.focus({ preventScroll: true });
}

/** @param {unknown} error */
const failed = (error) => [heading("This cannot be shown"), notice("bad", explain(error)), h("div", {}, button("Try again", show))];

function begin() {
  leaving.abort();
  document.querySelector("dialog")?.close();
  leaving = new AbortController();
  return leaving.signal;
}

function askForLogin() {
  begin();
  isLoggedIn = false;
  present(login(show));
}

/** The link that a demo prints. What follows the # reaches no server and no log. */
async function takeTokenFromAddress() {
  const token = location.hash.match(/^#token=([\w-]+)$/)?.[1];
  if (!token) return;
  history.replaceState(null, "", "#send");
  await logInWithToken(token).catch(() => toast("That link is no longer good.", "bad"));
}

async function show() {
  const signal = begin();
  await takeTokenFromAddress();
  const path = location.hash.slice(1);
  const screen = SCREENS.get(path.replace(/\d+$/, "ID"));
  if (!screen) return location.replace("#inbox");
  try {
    const session = await readSession();
    isLoggedIn = true;
    const visit = { session, signal, id: Number(path.match(/\d+$/)) };
    const content = await Promise.resolve(screen(visit)).catch(failed);
    if (signal.aborted) return;
    present(frame(session, path.split("/")[0], content));
    // The screen itself says so if the server has gone.
    const count = () => readSession().catch(() => {});
    count();
    repeat(signal, () => 4000, count);
  } catch (error) {
    if (signal.aborted) return;
    if (error instanceof Refusal && error.code === "unauthorized") askForLogin();
    else present(h("main", { class: "alone" }, failed(error)));
  }
}

addEventListener("hashchange", show);
addEventListener("loggedout", () => isLoggedIn && askForLogin());
// A file that is dropped beside its place would take the place of the page.
for (const type of ["dragover", "drop"]) {
  addEventListener(type, (event) => event instanceof DragEvent && event.dataTransfer?.types.includes("Files") && event.preventDefault());
}
show();
