// The map of a rule. Its frames step through the rule's periods, and the server has chosen every colour.
import { capitalised } from "../shared/values.js";
import { FAR_FROM_DATA, Frames } from "./frames.js";
import { percent, Unit } from "./unit.js";
/** @import { Choices } from "./frames.js" */
/** @import { AssessedPayload } from "./payloads.js" */
/** @import { Cell, Place, River } from "./scene.js" */

export class Assessed extends Frames {
  /** @param {AssessedPayload} payload @param {River} river */
  constructor(payload, river) {
    super(payload, river);
    /** @param {ArrayLike<number>} values @returns {Cell} */
    const read = (values) => (time, reach) => values[this.cell(time, reach)];
    this.payload = payload;
    this.mean = read(payload.reaches.estimate);
    this.casing = read(payload.reaches.casing);
    this.drains = read(payload.reaches.drains_to_failing);
    this.arrow = read(payload.arrows);
    this.ring = read(payload.rings);
    this.holds = () => true;
  }

  /** @param {number} time @param {number} position */
  cell(time, position) {
    return position * this.count + Math.round(time);
  }

  /** @param {number} step @param {number} reach */
  margin(step, reach) {
    const [{ lower_90, upper_90 }, cell] = [this.payload.reaches, this.cell(step, reach)];
    return (upper_90[cell] - lower_90[cell]) / 2;
  }

  /** @param {number} step @param {number} reach */
  isFar(step, reach) {
    return this.payload.reaches.far_from_data[this.cell(step, reach)] > 0;
  }

  /** @param {string} show @param {number} time @param {number} reach */
  bin(show, time, reach) {
    return this.payload.display.shows[show].bins[this.cell(time, reach)];
  }

  /** A station that could not be judged is hollow. @param {string} show @param {number} step @param {number} station */
  stationLook(show, step, station) {
    const { stationBins, colours } = this.payload.display.shows[show];
    const bin = stationBins[this.cell(step, station)];
    return { bin, isFilled: bin < colours.length };
  }

  /** A heading, and then lines of text. @param {Choices} choices @param {Place} place */
  describe(choices, { kind, position, id }) {
    const { reaches, stations, statistic, earlier } = this.payload;
    const [cell, unit] = [this.cell(choices.time, position), new Unit(choices.unit, this.river, this.display.limits)];
    /** @param {Float32Array} changes */
    const signed = (changes) => `${changes[cell] < 0 ? "−" : "+"}${unit.number(Math.abs(changes[cell]))}`;
    const since = `${unit.label} since ${earlier[Math.round(choices.time)]}`;
    if (kind === "station") {
      const measured = stations.statistic[cell];
      return [
        this.river.stationNames[position],
        !Number.isNaN(measured) &&
          `Measured ${statistic}: ${unit.text(measured)} from ${stations.samples[cell]} samples`,
        capitalised(stations.outcome[cell]),
        !Number.isNaN(stations.change[cell]) && `${signed(stations.change)} ${since}`,
      ];
    }
    if (Number.isNaN(reaches.estimate[cell])) return [`Reach ${id}`, "No estimate"];
    const range = `${unit.number(reaches.lower_90[cell])} to ${unit.number(reaches.upper_90[cell])}`;
    return [
      `Reach ${id}`,
      `Modelled ${statistic}: ${unit.text(reaches.estimate[cell])} (${range})`,
      `Chance of failing: ${percent(Math.round(100 * reaches.p_fail[cell]))}`,
      !Number.isNaN(reaches.change[cell]) &&
        `${signed(reaches.change)} ${since} (${signed(reaches.change_lower_90)} to ${signed(reaches.change_upper_90)})`,
      reaches.drains_to_failing[cell] > 0 && "Is, or drains to, a reach that likely fails",
      reaches.far_from_data[cell] > 0 && FAR_FROM_DATA,
    ];
  }
}
