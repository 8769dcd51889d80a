// The map of a rule. Its frames step through the rule's periods, and the server has chosen every colour.
import { capitalised } from "../shared/values.js";
import { FAR_FROM_DATA, Frames } from "./frames.js";
import { percent, Unit } from "./unit.js";
/** @import { Choices } from "./frames.js" */
/** @import { AssessedPayload, Decimals } from "./payloads.js" */
/** @import { Cell, Place, River } from "./scene.js" */

const VERDICTS = ["Likely passes", "Doubtful", "Likely fails"]; // by outline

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
    const step = Math.round(choices.time);
    const figures = new Figures(new Unit(choices.unit, this.river, this.display.limits), this.cell(step, position));
    const lines =
      kind === "station"
        ? [this.river.stationNames[position], ...this.#ofStation(figures, step)]
        : [`Reach ${id}`, ...this.#ofReach(figures, step)];
    return [...lines, this.payload.measured[step].isUnfinished && "The period is unfinished"];
  }

  /** @param {Figures} figures @param {number} step */
  #ofStation(figures, step) {
    const [{ stations, statistic, decimals, otherStatistics }, { cell }] = [this.payload, figures];
    if (Number.isNaN(stations.statistic[cell])) return [capitalised(stations.outcome[cell])];
    const others = Object.entries(otherStatistics).filter(([, { values }]) => !Number.isNaN(values[cell]));
    const isJudged = ["fails", "passes"].includes(stations.outcome[cell]);
    const samples = `${stations.samples[cell]} sample${stations.samples[cell] === 1 ? "" : "s"}`;
    return [
      `Measured ${statistic}: ${figures.text(stations.statistic, decimals.statistic)} from ${samples}`,
      capitalised(stations.outcome[cell]) + (others.length && isJudged ? ` on the ${statistic}` : ""),
      ...others.map(
        ([name, other]) =>
          `${other.fails[cell] ? `Fails on the ${name}` : capitalised(name)}: ${figures.text(other.values, other.decimals)}`,
      ),
      this.#change(figures, step, stations, decimals.stationChange),
    ];
  }

  /** @param {Figures} figures @param {number} step */
  #ofReach(figures, step) {
    const [{ reaches, statistic, decimals }, { cell }] = [this.payload, figures];
    const [estimate, station] = [figures.text(reaches.estimate, decimals.estimate), reaches.decided_by[cell]];
    const drains = reaches.drains_to_failing_station[cell]
      ? "Drains to a station that fails"
      : reaches.drains_to_failing[cell] > 0 && "Is, or drains to, a reach that fails only in the model";
    if (station >= 0) {
      return [
        `${reaches.casing[cell] ? "Fails" : "Passes"}, as measured at ${this.river.stationNames[station]}`,
        `Measured ${statistic}: ${estimate}`,
        reaches.stations_disagree[cell] > 0 && "Another station on it disagrees",
        this.#change(figures, step, reaches, decimals.change),
        !reaches.casing[cell] && drains,
      ];
    }
    if (Number.isNaN(reaches.p_fail[cell])) return ["No estimate", drains];
    const levels = [reaches.lower_90, reaches.upper_90].map((end) => figures.number(end, decimals.estimate));
    const changes = [reaches.change_lower_90, reaches.change_upper_90].map((end) =>
      figures.signed(end, decimals.change),
    );
    const chance = percent(100 * reaches.p_fail[cell], decimals.chance[cell]);
    return [
      `Modelled ${statistic}: ${estimate} (${levels.join(" to ")})`,
      `${VERDICTS[reaches.casing[cell]]}. Chance of failing: ${chance}`,
      this.#change(figures, step, reaches, decimals.change, ` (${changes.join(" to ")})`),
      drains,
      reaches.far_from_data[cell] > 0 && FAR_FROM_DATA,
    ];
  }

  /**
   * @param {Figures} figures @param {number} step @param {{change: Float32Array, thin_baseline: Uint8Array}} places
   * @param {Decimals} decimals
   */
  #change(figures, step, { change, thin_baseline }, decimals, range = "") {
    const since = `${figures.unit.label} since ${this.payload.earlier[step]}${range}`;
    const caution = thin_baseline[figures.cell] ? ", from a thin baseline" : "";
    return !Number.isNaN(change[figures.cell]) && `${figures.signed(change, decimals)} ${since}${caution}`;
  }
}

/** Writes the figures of one place in one period, to the decimals that the server chose. */
class Figures {
  /** @param {Unit} unit @param {number} cell */
  constructor(unit, cell) {
    this.unit = unit;
    this.cell = cell;
  }

  /** @param {Float32Array} values @param {Decimals} decimals */
  number(values, decimals) {
    return Math.abs(values[this.cell] / this.unit.size).toFixed(decimals[this.unit.name][this.cell]);
  }

  /** @param {Float32Array} values @param {Decimals} decimals */
  text(values, decimals) {
    return `${this.number(values, decimals)} ${this.unit.label}`;
  }

  /** @param {Float32Array} values @param {Decimals} decimals */
  signed(values, decimals) {
    const size = this.number(values, decimals);
    return Number(size) ? `${values[this.cell] < 0 ? "−" : "+"}${size}` : size;
  }
}
