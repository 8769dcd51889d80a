// What a map shows: a river, its frames, and the user's choices.
/** @import { Lines, Palette, RiverPayload } from "./payloads.js" */
/** @typedef {RiverPayload & Lines} River */
/** @typedef {{ x: number, y: number }} Point */
/** @typedef {{ kind: string, position: number, id: string }} Place A reach or a station. */
/** @typedef {(step: number, reach: number) => number} Cell */
/**
 * What the painter asks of frames.
 * @typedef {object} Paintable
 * @property {(show: string) => Palette} palette
 * @property {(show: string, time: number, reach: number) => number} bin The reach's position in the palette.
 * @property {(time: number) => boolean} holds Whether the values at this time have come from the server.
 * @property {Cell} mean It takes a time between two steps too.
 * @property {Cell} margin
 * @property {Cell} casing 2 for a reach over the limit or likely to fail, and 1 for one near it.
 * @property {(step: number, reach: number) => boolean} isFar
 * @property {Cell?} [drains]
 * @property {Cell} [arrow] 1 or -1 where a change is clearly up or down.
 * @property {Cell} [ring] Like a casing, but for a station and by its own samples.
 * @property {(show: string, step: number, station: number) => { bin: number, isFilled: boolean }} [stationLook]
 */

/** @template Frames */
export class Scene {
  /** @type {River?} */
  river = null;
  /** @type {Frames?} */
  frames = null;
  /** @type {Place?} */
  selection = null;
  /** In steps. It lies between two during playback. */
  time = 0;
  view = "lines";
  show = "mean";
  unit = "NO3";
  /** @type {string[]} */
  overlays = [];
}

/** @param {RiverPayload} payload @returns {River} */
export const riverOf = (payload) => ({ drawn: Uint32Array.from(payload.reachIds.keys()), shareDrawn: 1, ...payload });

/** @param {River} river @param {string} kind */
export const idsOf = (river, kind) => (kind === "station" ? river.stationIds : river.reachIds);

/** Null for a position of -1. @param {River} river @param {string} kind @param {number} position @returns {Place?} */
export const placeAt = (river, kind, position) =>
  position < 0 ? null : { kind, position, id: idsOf(river, kind)[position] };
