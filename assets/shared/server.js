// Requests to the pages' own routes, and keeping their answers.
import { byId } from "./dom.js";
import { unpack } from "./packing.js";

/** The server understood the request, and says why it cannot be met. */
export class Refusal extends Error {}

/** The address of one of the server's routes, under any prefix. @param {string} path @returns {string} */
export const route = (path) => JSON.parse(byId("_dash-config").textContent).requests_pathname_prefix + path;

/** @param {string} path @param {unknown} wanted @param {AbortSignal} [signal] */
export function post(path, wanted, signal) {
  const headers = { "Content-Type": "application/json" };
  return fetch(route(path), { method: "POST", headers, body: JSON.stringify(wanted), signal });
}

/**
 * A failure's message is for the user.
 * @template Payload
 * @param {string} path @param {unknown} wanted @param {AbortSignal} [signal]
 * @returns {Promise<Payload & { bytes: number }>}
 */
export async function fetchPacked(path, wanted, signal) {
  const lost = () => Promise.reject(new Error("The server did not answer. Check that it is running."));
  const response = await post(path, wanted, signal).catch(lost);
  if (response.status === 422) throw new Refusal(await response.text());
  if (!response.ok) throw new Error("Something went wrong on the server.");
  return unpack(await response.arrayBuffer().catch(lost));
}

/**
 * The answers most recently used, up to a total of their bytes.
 * @template {{ bytes: number }} Answer
 * @extends {Map<string, Answer>}
 */
export class RecentAnswers extends Map {
  /** @param {number} mostBytes */
  constructor(mostBytes) {
    super();
    this.mostBytes = mostBytes;
  }

  /** @param {string} key @param {Answer} answer */
  keep(key, answer) {
    this.delete(key);
    let bytes = [...this.values()].reduce((sum, own) => sum + own.bytes, answer.bytes);
    for (const [oldest, own] of this) {
      if (bytes <= this.mostBytes) break;
      this.delete(oldest);
      bytes -= own.bytes;
    }
    this.set(key, answer);
    return answer;
  }
}
