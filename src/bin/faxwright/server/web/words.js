// Times, amounts and the server's messages as people say them.

/**
 * @param {number} count
 * @param {string} noun
 */
export const counted = (count, noun) => `${count.toLocaleString()} ${noun}${count === 1 ? "" : "s"}`;

/**
 * One of the server's messages. A first word that may be a file's name keeps its case.
 * @param {string} text
 */
export function sentence(text) {
  const begun = /^[a-z]+ /.test(text) ? text[0].toUpperCase() + text.slice(1) : text;
  return /[.!?]$/.test(begun) ? begun : `${begun}.`;
}

/** @param {string} time */
export function moment(time) {
  const [date, now] = [new Date(time), new Date()];
  const clock = date.toLocaleTimeString([], { timeStyle: "short" });
  if (date.toDateString() === now.toDateString()) return `today, ${clock}`;
  const year = date.getFullYear() === now.getFullYear() ? undefined : "numeric";
  return `${date.toLocaleDateString([], { day: "numeric", month: "short", year })}, ${clock}`;
}

/** @param {string} time */
export const exactMoment = (time) => new Date(time).toLocaleString([], { dateStyle: "medium", timeStyle: "medium" });

/** @param {number} seconds */
export function duration(seconds) {
  const whole = Math.round(seconds);
  if (whole < 100) return counted(whole, "second");
  return whole < 600 && whole % 60 ? `${Math.floor(whole / 60)} min ${whole % 60} s` : counted(Math.round(whole / 60), "minute");
}

/** @param {number} bytes */
export const size = (bytes) => (bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} kB` : `${(bytes / 1e6).toFixed(1)} MB`);
