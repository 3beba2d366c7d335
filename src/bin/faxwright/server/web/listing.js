// Lists that keep themselves current.

import { button, explain, fill, h, notice } from "./dom.js";

/**
 * Does the work again and again while the screen is open and can be seen.
 * @param {AbortSignal} signal
 * @param {() => number} pause in milliseconds
 * @param {() => Promise<unknown>} work
 */
export async function repeat(signal, pause, work) {
  for (;;) {
    await new Promise((resolve) => setTimeout(resolve, pause()));
    if (signal.aborted) return;
    if (!document.hidden) await work();
  }
}

/**
 * Only the rows that have changed are made again, so that focus and pictures stay where they are.
 * @template {{id: number | string}} Item
 * @param {object} options
 * @param {AbortSignal} options.signal
 * @param {(cursor: string | null) => Promise<[Item[], string | null]>} options.load a page, and the next cursor
 * @param {(item: Item, before: Item | undefined) => HTMLElement} options.row
 * @param {() => Child} options.empty
 * @param {string[]} [options.columns] to make it a table
 * @param {(items: Item[]) => boolean} [options.isLively] whether something is about to change
 */
export async function liveList({ signal, load, row, empty, columns, isLively }) {
  const rows = columns ? h("tbody") : h("ul", { class: "rows" });
  const head = columns && h("thead", {}, h("tr", {}, columns.map((name) => h("th", { scope: "col" }, name))));
  const list = h("div", { class: "card flush" }, head ? h("table", {}, head, rows) : rows);
  const [trouble, nothing] = [h("div", { role: "alert" }), h("div", { class: "card empty" })];
  /** @type {(string | null)[]} */
  let cursors = [null];
  /** @type {string | null} */
  let next = null;
  /** @type {Map<Item["id"], {item: Item, element: HTMLElement}>} */
  let shown = new Map();
  let latest = 0;

  const goTo = async (/** @type {(string | null)[]} */ way) => {
    cursors = way;
    await refresh();
    scrollTo(0, 0);
    document.querySelector("h1")?.focus();
  };
  const newer = button("Newer", () => goTo(cursors.slice(0, -1)));
  const older = button("Older", () => goTo([...cursors, next]));

  /** @param {Item[]} items */
  function show(items) {
    const before = shown;
    shown = new Map(items.map((item) => {
      const old = before.get(item.id);
      if (old && JSON.stringify(old.item) === JSON.stringify(item)) return [item.id, old];
      const element = row(item, old?.item);
      element.querySelectorAll("td").forEach((cell, place) => (cell.dataset.column = columns?.[place]));
      if (old) replace(old.element, element);
      return [item.id, { item, element }];
    }));
    for (const [id, { element }] of before) if (!shown.has(id)) element.remove();
    [...shown.values()].forEach(({ element }, place) => {
      if (rows.children[place] !== element) rows.insertBefore(element, rows.children[place] ?? null);
    });
    [list.hidden, nothing.hidden] = [!items.length, !!items.length];
    [newer.hidden, older.hidden] = [cursors.length === 1, !next];
    fill(nothing, !items.length && empty());
  }

  async function refresh() {
    const own = ++latest;
    try {
      const [items, cursor] = await load(cursors.at(-1) ?? null);
      if (own !== latest) return;
      next = cursor;
      show(items);
      fill(trouble);
    } catch (error) {
      if (!trouble.hasChildNodes()) fill(trouble, notice("bad", `This list is not current. ${explain(error)}`));
    }
  }

  list.hidden = nothing.hidden = newer.hidden = older.hidden = true;
  await refresh();
  repeat(signal, () => (isLively?.([...shown.values()].map(({ item }) => item)) ? 700 : 3000), refresh);
  const element = h("div", { class: "stack" }, trouble, list, nothing, h("div", { class: "actions" }, newer, older));
  const restart = () => {
    cursors = [null];
    return refresh();
  };
  return { element, refresh, restart };
}

/**
 * @param {HTMLElement} old
 * @param {HTMLElement} fresh
 */
function replace(old, fresh) {
  const focused = old.contains(document.activeElement) && document.activeElement;
  if (old.querySelector("details")?.open) fresh.querySelector("details")?.setAttribute("open", "");
  old.replaceWith(fresh);
  if (!focused) return;
  const controls = /** @type {HTMLElement[]} */ ([...fresh.querySelectorAll("a, button, summary")]);
  fresh.tabIndex = -1;
  (controls.find((control) => control.textContent === focused.textContent) ?? fresh).focus();
}
