// The line under the map, which says how well the automatic fit predicts stations that are left out.
import { button, byId } from "../shared/dom.js";
import { fetchPacked } from "../shared/server.js";
import { messageOf } from "../shared/values.js";
/** @import { ByUnit } from "../drawing/payloads.js" */
/** @import { MapRequest } from "./refits.js" */
/** @typedef {{ isClearlyBetter: boolean, words: ByUnit<string> }} Found */

const POLL_MS = 1000;
const CHECKING = "Checking the map at stations left out…";
const pause = () => new Promise((done) => setTimeout(done, POLL_MS));

export class Skill {
  /** The request for the automatic fit, as JSON. */
  model = "";
  /** @type {Found?} */
  found = null;
  checking = new AbortController();

  /** `isWaiting` says whether the user is waiting for a map. @param {{ unit: string }} scene @param {() => boolean} isWaiting */
  constructor(scene, isWaiting) {
    this.scene = scene;
    this.isWaiting = isWaiting;
  }

  /** A change of df, playback or rule leaves the line as it is. @param {MapRequest} request @param {boolean} startsUnasked */
  follow({ df, playback, rule, sinceFirst, limits, ...automatic }, startsUnasked) {
    const model = JSON.stringify(Object.fromEntries(Object.entries(automatic).sort()));
    if (model === this.model) return;
    this.checking.abort();
    Object.assign(this, { model, found: null });
    if (startsUnasked) this.check();
    else this.offer("This map has not been checked at stations left out.");
  }

  /** @param {(Node | string)[]} content */
  say(...content) {
    byId("skill").replaceChildren(...content);
    byId("skill").classList.toggle("doubtful", this.found?.isClearlyBetter === false);
  }

  /** @param {string} why */
  offer(why) {
    this.say(
      why,
      button("Check", () => this.check()),
    );
  }

  showInUnit() {
    if (this.found) this.say(this.found.words[this.scene.unit]);
  }

  async check() {
    this.checking = new AbortController();
    const [{ signal }, request] = [this.checking, JSON.parse(this.model)];
    let hasBegun = false;
    this.say(CHECKING);
    try {
      for (await pause(); !signal.aborted; await pause()) {
        if (!hasBegun && (this.isWaiting() || byId("page-map").hidden)) continue;
        hasBegun = true;
        /** @type {Found | { waiting: { done: number } }} */
        const answer = await fetchPacked("_map/skill", request);
        if (signal.aborted) break;
        if (!("waiting" in answer)) {
          this.found = answer;
          return this.showInUnit();
        }
        this.say(`${CHECKING} ${Math.round(100 * answer.waiting.done)}%`);
      }
      if (hasBegun) await fetchPacked("_map/skill", { ...request, cancel: true });
    } catch (problem) {
      if (!signal.aborted) this.offer(`This map could not be checked. ${messageOf(problem)}`);
    }
  }
}
