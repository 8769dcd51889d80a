// One refit at a time: moves made meanwhile collapse into the latest, which goes as soon as the server is free.
import { fetchPacked, RecentAnswers } from "../shared/server.js";
import { messageOf } from "../shared/values.js";
/** @import { Answer } from "../drawing/payloads.js" */
/**
 * It has the model's settings too, which only the server reads.
 * @typedef {{ dataset: string, df: Record<string, number>, playback?: string, rule?: string | { use: unknown },
 *   sinceFirst?: boolean, limits?: object }} MapRequest
 */
/** @typedef {Answer & { request: MapRequest, bytes: number }} Answered */
/** @typedef {{ onAnswer(answer: Answered): void, onProblem(message: string): void, onWait(): void }} Listeners */

const MOST_BYTES_KEPT = 60e6;

export class Refits {
  isBusy = false;
  /** How far long work has got, from 0 to 1. */
  done = 0;
  /** Requests, as JSON. */
  wanted = "";
  shown = "";
  waiting = new AbortController();
  /** @type {RecentAnswers<Answered>} */
  kept = new RecentAnswers(MOST_BYTES_KEPT);

  /** `onWait` hears of each change in `isBusy` and `done`. @param {Listeners} listeners */
  constructor(listeners) {
    this.listeners = listeners;
  }

  /** @param {MapRequest} request */
  async ask(request) {
    this.wanted = JSON.stringify(request);
    const kept = this.kept.get(this.wanted);
    if (kept) {
      this.waiting.abort();
      this.show(this.wanted, kept);
    } else if (!this.isBusy) await this.fetchUntilCurrent();
  }

  /** Stop waiting, and keep the answer that is on show. */
  cancel() {
    this.wanted = this.shown;
    this.waiting.abort();
  }

  /** @param {boolean} isBusy */
  setWait(isBusy, done = 0) {
    Object.assign(this, { isBusy, done });
    this.listeners.onWait();
  }

  async fetchUntilCurrent() {
    this.setWait(true);
    while (this.wanted !== this.shown) {
      const key = this.wanted;
      try {
        const answer = await this.fetch(key);
        if (!answer) continue;
        const kept = this.kept.keep(key, { ...answer, request: JSON.parse(key) });
        // A step on the way is worth showing, unless a later move is on the screen already.
        if (this.wanted !== this.shown) this.show(key, kept);
      } catch (problem) {
        if (key !== this.wanted) continue;
        this.shown = "";
        this.listeners.onProblem(messageOf(problem));
        break;
      }
    }
    this.setWait(false);
  }

  /** The answer, or null if it stopped being wanted. A large river's frames come as a summary. @param {string} key */
  async fetch(key) {
    const request = { ...JSON.parse(key), inParts: true };
    this.waiting = new AbortController();
    const { signal } = this.waiting;
    let hasBegun = false;
    while (key === this.wanted && !signal.aborted) {
      /** @type {Promise<(Answer | { waiting: { done: number } }) & { bytes: number }>} */
      const asking = fetchPacked("_map/frames", request, signal);
      const answer = await asking.catch((problem) => (signal.aborted ? null : Promise.reject(problem)));
      if (!answer) break;
      if (!("waiting" in answer)) return answer;
      hasBegun = true;
      this.setWait(true, answer.waiting.done);
    }
    if (hasBegun) await fetchPacked("_map/frames", { ...request, cancel: true });
    return null;
  }

  /** @param {string} key @param {Answered} answer */
  show(key, answer) {
    if (key === this.shown) return;
    this.shown = key;
    this.listeners.onAnswer(answer);
  }
}
