// What the map of concentrations and the map of a rule share: their steps, and the display that the server made.
import { nearest } from "../shared/values.js";
/** @import { Display, Steps } from "./payloads.js" */
/** @import { River } from "./scene.js" */
/** @typedef {{ time: number, show: string, unit: string }} Choices */

export const FAR_FROM_DATA = "Far from data: treat with caution";

export class Frames {
  /** @param {{ steps: Steps, display: Display }} payload @param {River} river */
  constructor({ steps, display }, river) {
    this.river = river;
    this.steps = steps;
    this.count = steps.labels.length;
    this.display = display;
    this.shows = Object.keys(display.shows);
  }

  /** @param {string} show */
  palette(show) {
    return this.display.shows[show];
  }

  /** @param {Choices} choices */
  legend({ show, unit }) {
    return this.display.shows[show].legends[unit];
  }

  /** @param {Choices} choices */
  finding({ time, show, unit }) {
    return (this.display.shows[show].findings ?? this.display.findings)[unit][Math.round(time)];
  }

  /** By the steps' middles, or by their starts. @param {number} year @param {"years" | "starts"} by */
  stepNearest(year, by = "years") {
    return nearest(this.count, (step) => Math.abs(this.steps[by][step] - year));
  }
}
