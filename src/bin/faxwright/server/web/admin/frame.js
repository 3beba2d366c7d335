// What the administrator's screens share.

import { h, heading } from "../dom.js";

const TABS = { "#admin": "Lines", "#admin/users": "Users", "#admin/deliveries": "Deliveries", "#admin/log": "Access log" };

/**
 * @param {keyof typeof TABS} own
 * @param {Child[]} actions
 */
export const adminHeading = (own, ...actions) => [
  h("nav", { class: "tabs", "aria-label": "Administration" },
    Object.entries(TABS).map(([href, label]) => h("a", { href, "aria-current": href === own && "page" }, label))),
  heading(TABS[own], actions),
];

/** @param {Child[]} cells */
export const tableRow = (...cells) => h("tr", {}, cells.map((cell) => h("td", {}, cell)));
