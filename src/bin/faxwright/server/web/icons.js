// Line drawings on a grid of 24.

const PATHS = {
  add: "M12 5v14M5 12h14",
  admin: "M4 7h9m4 0h3M4 17h3m4 0h9M15 4v6M9 14v6",
  back: "M19 12H5l6-6m-6 6 6 6",
  close: "M6 6l12 12M18 6 6 18",
  delete: "M4 7h16M9 7V4h6v3M6 7l1 13h10l1-13",
  down: "M6 9l6 6 6-6",
  download: "M12 4v11l-4-4m4 4 4-4M5 20h14",
  file: "M6 3h8l5 5v13H6zM14 3v5h5",
  forward: "M14 5l6 6-6 6m6-6H10a6 6 0 0 0-6 6v2",
  inbox: "M3 13l3-8h12l3 8v6H3zm0 0h5l1 3h6l1-3h5",
  info: "M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18m0 5v.1m0 3.9v5",
  outbox: "M3 14v5h18v-5M12 15V4L8 8m4-4 4 4",
  print: "M7 9V4h10v5M7 17H4V9h16v8h-3M7 14h10v6H7z",
  scan: "M4 8V4h4m8 0h4v4m0 8v4h-4m-8 0H4v-4M3 12h18",
  send: "M21 3 3 10l7 4 4 7zm0 0L10 14",
  turn: "M20 4v5h-5m5 0a8.5 8.5 0 1 0 .5 4",
  unread: "M3 6h18v12H3zm0 1 9 7 9-7",
  up: "M6 15l6-6 6 6",
  upload: "M12 16V5L8 9m4-4 4 4M5 20h14",
  user: "M12 4a4 4 0 1 0 0 8 4 4 0 0 0 0-8M4 21a8 6 0 0 1 16 0",
  warning: "M12 4 2 20h20zm0 6v4m0 3v.1",
  zoom: "M11 4a7 7 0 1 0 0 14 7 7 0 0 0 0-14m5 12 5 5M8 11h6m-3-3v6",
};

/** @param {keyof typeof PATHS} name */
export function icon(name) {
  const [svg, path] = ["svg", "path"].map((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag));
  svg.setAttribute("viewBox", "0 0 24 24");
  svg.setAttribute("aria-hidden", "true");
  path.setAttribute("d", PATHS[name]);
  svg.append(path);
  return svg;
}
