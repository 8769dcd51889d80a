// The map of concentrations, which glides from step to step.
import { reader } from "../shared/packing.js";
import { clamp } from "../shared/values.js";
import { FAR_FROM_DATA, Frames } from "./frames.js";
import { percent, Unit } from "./unit.js";
/** @import { Choices } from "./frames.js" */
/** @import { CellsPayload, FramesPayload, Ramp } from "./payloads.js" */
/** @import { Cell, Place, River } from "./scene.js" */
/**
 * `holds` says whether the values at a time, and for a reach if one is named, have come from the server.
 * @typedef {{ mean: Cell, margin: Cell, chance: Cell, isFar: (step: number, reach: number) => boolean,
 *   holds: (time: number, reach?: number) => boolean }} Cells
 */

const FAR_BIT = 128;

/** @param {CellsPayload} payload rows × `count` steps @param {number} count @returns {Cells} */
export function cellsOf(payload, count) {
  const [mean, codes] = [reader(payload.mean, count), payload.chance];
  return {
    mean,
    margin: reader(payload.margin, count),
    chance: (step, row) => (Number.isNaN(mean(step, row)) ? NaN : codes[row * count + step] % FAR_BIT),
    isFar: (step, row) => codes[row * count + step] >= FAR_BIT,
    holds: () => true,
  };
}

/** The value at a time between two steps. @param {Cell} cell @param {number} time @param {number} reach */
function glided(cell, time, reach) {
  const step = Math.floor(time);
  const here = cell(step, reach);
  if (time === step) return here;
  const value = here + (time - step) * (cell(step + 1, reach) - here);
  return Number.isNaN(value) ? cell(Math.round(time), reach) : value;
}

/** @param {{ colours: string[], ramp: Ramp }} palette @param {number} value */
function binOf({ colours: { length }, ramp: { bottom, top, bend } }, value) {
  if (Number.isNaN(value)) return length;
  return Math.min(Math.floor(clamp((value - bottom) / (top - bottom), 0, 1) ** bend * length), length - 1);
}

export class Concentrations extends Frames {
  /** @param {FramesPayload} payload @param {River} river @param {Cells} cells */
  constructor(payload, river, cells = cellsOf(payload, payload.steps.labels.length)) {
    super(payload, river);
    this.payload = payload;
    this.cells = cells;
    this.margin = cells.margin;
    this.isFar = cells.isFar;
    this.holds = cells.holds;
    this.measured = reader(payload.stations.values, this.count);
    /** @type {Cell} */
    this.ring = (step, station) => payload.stations.rings[station * this.count + step];
  }

  /** @param {number} time @param {number} reach */
  mean(time, reach) {
    return glided(this.cells.mean, time, reach);
  }

  /** @param {number} step @param {number} reach */
  casing(step, reach) {
    const { values, isLower } = this.display.limits;
    const mean = this.cells.mean(step, reach);
    // A single limit is both the first and the last, so it gives the upper outline.
    const first = values[0];
    const last = values[values.length - 1];
    return isLower ? Number(mean < first) + Number(mean < last) : Number(mean > first) + Number(mean > last);
  }

  /** @param {string} show @param {number} time @param {number} reach */
  bin(show, time, reach) {
    return binOf(
      this.payload.display.shows[show],
      glided(this.cells[/** @type {"mean" | "chance" | "margin"} */ (show)], time, reach),
    );
  }

  /** @param {number} step @param {number} station */
  sample(step, station) {
    const [{ counts, signs }, cell] = [this.payload.stations, station * this.count + step];
    return { value: this.measured(step, station), count: counts[cell], sign: signs[cell] };
  }

  /**
   * Only the colours of the mean can describe a sample.
   * @param {string} show @param {number} step @param {number} station
   */
  stationLook(show, step, station) {
    const { value, count } = this.sample(step, station);
    return { isFilled: count > 0, bin: binOf(this.payload.display.shows[show], show === "mean" ? value : NaN) };
  }

  /** @param {Unit} unit @param {number} step @param {number} station */
  describeSample(unit, step, station) {
    const { value, count, sign } = this.sample(step, station);
    if (!count) return `No sample ${this.payload.within}`;
    const [result, ring] = [`${["< ", "", "> "][sign + 1]}${unit.text(value)}`, this.ring(step, station)];
    if (count === 1) return `Sample: ${result}`;
    const passed = `, with at least one ${unit.beyond} ${unit.limitLabels.at(ring === 2 ? -1 : 0)}`;
    return `Mean of ${count} samples: ${result}${ring ? passed : ""}`;
  }

  /** A heading, and then lines of text. @param {Choices} choices @param {Place} place */
  describe(choices, { kind, position, id }) {
    const [step, unit] = [Math.round(choices.time), new Unit(choices.unit, this.river, this.display.limits)];
    if (kind === "station") return [this.river.stationNames[position], this.describeSample(unit, step, position)];
    if (!this.holds(step, position)) return [`Reach ${id}`, "Loading…"];
    const [mean, chance] = [this.mean(step, position), this.cells.chance(step, position)];
    if (Number.isNaN(mean)) return [`Reach ${id}`, "No estimate"];
    return [
      `Reach ${id}`,
      `Estimated mean ${unit.number(mean)} ± ${unit.text(this.margin(step, position))}`,
      unit.limits.length > 0 &&
        `Chance that ${this.payload.subject} is ${unit.beyond} ${unit.limitLabels.at(-1)}: ${percent(chance)}`,
      this.isFar(step, position) && FAR_FROM_DATA,
    ];
  }
}
