// Requests to the server. The login is a cookie that no script can read.

export class Refusal extends Error {
  /** @param {{error: string, error_code: string, hint?: string | null}} answer */
  constructor(answer) {
    super(answer.error);
    this.code = answer.error_code;
    this.hint = answer.hint;
  }
}

/** @typedef {Record<string, string | number | boolean | null | undefined>} Query */

/**
 * Relative, so that a proxy can put the page under a path. Empty parameters are left out.
 * @param {string} route
 * @param {Query} query
 */
export function address(route, query = {}) {
  const given = Object.entries(query).flatMap(([name, value]) => (value ? [[name, `${value}`]] : []));
  return `api/v1/${route}${given.length ? `?${new URLSearchParams(given)}` : ""}`;
}

/**
 * @param {string} url
 * @param {RequestInit & {headers?: Record<string, string>}} options
 */
async function request(url, options = {}) {
  const headers = { "X-Requested-With": "Faxwright", ...options.headers };
  const response = await fetch(url, { ...options, headers }).catch(() => {
    throw new Refusal({ error: "the server cannot be reached", error_code: "unreachable" });
  });
  if (response.ok) return response;
  if (response.status === 401 && url !== "login" && !options.headers) dispatchEvent(new Event("loggedout"));
  const fromProxy = { error: `the server answered with status ${response.status}`, error_code: "failed" };
  throw new Refusal(await response.json().catch(() => fromProxy));
}

/**
 * @template T
 * @param {string} route
 * @param {Query} [query]
 * @returns {Promise<T>}
 */
export async function get(route, query) {
  return (await request(address(route, query))).json();
}

/**
 * @template T
 * @param {string} route
 * @param {Query} [query]
 * @param {FormData | object} [content]
 * @returns {Promise<T>}
 */
export async function post(route, query, content) {
  const body = content instanceof FormData ? content : JSON.stringify(content);
  const response = await request(address(route, query), { method: "POST", body });
  return JSON.parse((await response.text()) || "null");
}

/** @param {string} route */
export async function remove(route) {
  await request(address(route), { method: "DELETE" });
}

/**
 * @param {string} route
 * @param {Query} query
 */
export async function download(route, query) {
  return (await request(address(route, query))).blob();
}

/** @param {string} token */
export async function logInWithToken(token) {
  await request(address("session"), { method: "POST", headers: { Authorization: `Bearer ${token}` } });
}

/**
 * @param {string} name
 * @param {string} password
 */
export async function logIn(name, password) {
  const response = await request("login", { method: "POST", body: JSON.stringify({ name, password }) });
  await logInWithToken((await response.json()).token);
}
