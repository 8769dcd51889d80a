// What the Compare page's panes draw: one map, the difference of two, and the range of many.
import { Concentrations } from "../drawing/concentrations.js";
import { keyItem, symbol } from "../drawing/legend.js";
import { element } from "../shared/dom.js";
import { reader } from "../shared/packing.js";
/** @import { Palette } from "../drawing/payloads.js" */
/** @import { Cell, River } from "../drawing/scene.js" */
/** @import { Unit } from "../drawing/unit.js" */
/** @import { ReachList } from "./list.js" */
/** @import { DifferencePayload, MapsPayload, SidePayload } from "./payloads.js" */

/** A small amount keeps a digit, so that it does not read as none. @param {Unit} unit @param {number} value */
const amount = (unit, value) =>
  value && !parseFloat(unit.number(value)) ? (value / unit.size).toPrecision(1) : unit.number(value);

/** One map. One that is held at a date has a single step, whatever the time slider says. */
export class Side extends Concentrations {
  /** The reaches to shade. @type {Cell?} */
  drains = null;

  /** @param {SidePayload} payload @param {River} river */
  constructor(payload, river) {
    super(payload, river);
    this.words = payload.words;
    this.isHeld = payload.isHeld;
  }

  /** @param {number} time the slider's */
  own(time) {
    return this.isHeld ? 0 : time;
  }

  /** @param {number} step */
  dateAt(step) {
    return this.steps.labels[this.own(step)];
  }

  /** @param {Unit} unit @param {number} step @param {number} reach */
  estimate(unit, step, reach) {
    const [mean, margin] = [this.mean(this.own(step), reach), this.margin(this.own(step), reach)];
    return Number.isNaN(mean) ? "no estimate" : `${unit.number(mean)} ± ${amount(unit, margin)}`;
  }
}

/** Frames in which the server has chosen each reach's colour. They never glide between steps. */
class Classes {
  casing = () => 0;
  holds = () => true;

  /** @param {Palette & { bins: Uint8Array }} classes @param {River} river */
  constructor(classes, river) {
    this.count = classes.bins.length / river.reachIds.length;
    this.palette = () => classes;
  }

  /** @param {ArrayLike<number>} values @param {number} time @param {number} reach */
  at(values, time, reach) {
    return values[reach * this.count + Math.round(time)];
  }

  /** @param {string} _show @param {number} time @param {number} reach */
  bin(_show, time, reach) {
    return this.at(this.palette().bins, time, reach);
  }
}

/** Map B less map A. */
export class Difference extends Classes {
  subtitle = "B less A";

  /** @param {DifferencePayload} payload @param {Side[]} sides @param {string} tab */
  constructor(payload, sides, tab) {
    super(payload, sides[0].river);
    const size = reader(payload.size, this.count);
    this.payload = payload;
    this.sides = sides;
    this.findings = payload.findings[tab];
    /** @type {Cell} */
    this.mean = (time, reach) => this.at(payload.sign, time, reach) * size(Math.round(time), reach);
    this.margin = reader(payload.margin, this.count);
    /** 0 within the uncertainty, 1 clear, and 2 clearly across a limit. @type {Cell} */
    this.sureness = (step, reach) => this.at(payload.sureness, step, reach);
  }

  /** @param {number} step @param {number} reach */
  isFar(step, reach) {
    return this.sides.some((side) => side.isFar(side.own(step), reach));
  }

  /** @param {Unit} unit @param {number} step @param {number} reach */
  estimate(unit, step, reach) {
    const value = this.mean(step, reach);
    if (!value) return value === 0 ? "none" : "no estimate";
    return `${value < 0 ? "−" : "+"}${amount(unit, Math.abs(value))} ± ${amount(unit, this.margin(step, reach))}`;
  }

  /** @param {Unit} unit */
  legend(unit) {
    const { title, rows, edges } = this.payload.legends[unit.name];
    const swatches = rows.flatMap((row) => [
      element("span", {}, row.label),
      ...row.colours.map((colour) => symbol(row.symbol, colour)),
    ]);
    const labels = edges.map((edge) => element("b", {}, edge));
    return [
      element("strong", {}, title),
      element("div", { className: "classes" }, ...swatches, element("span"), ...labels),
    ];
  }

  /** @param {Unit} unit @param {number} step @returns {ReachList} */
  list(unit, step) {
    const [[a, b], [lower, upper]] = [this.sides, unit.limitLabels];
    const verdictWords = [`not over ${lower}`, `over ${lower}`, `over ${upper}`];
    /** @param {Side} side @param {number} reach */
    const verdict = (side, reach) => verdictWords[side.casing(side.own(step), reach)];
    return {
      title: "Reaches whose verdict changes",
      none: `Where both maps have an estimate, none crosses ${lower} or ${upper} ${unit.label} between them.`,
      note:
        "Each ± is a 90% range. A change is clear when the two ranges lie on opposite sides of a limit. " +
        "A verdict here only says which limits the estimated mean is over. The Assessment page applies the rules.",
      numbers: 3,
      canSave: true,
      headings: [`A (${unit.label})`, `B (${unit.label})`, "B less A", "Verdict", "How sure"],
      holds: (reach) => verdict(a, reach) !== verdict(b, reach) && !Number.isNaN(this.mean(step, reach)),
      rank: (reach) => [this.sureness(step, reach), Math.abs(this.mean(step, reach))],
      cells: (reach) => [
        ...[a, b, this].map((frames) => frames.estimate(unit, step, reach)),
        `${verdict(a, reach)} → ${verdict(b, reach)}`,
        this.payload.surenessLabels[this.sureness(step, reach)] + (this.isFar(step, reach) ? "; far from data" : ""),
      ],
    };
  }
}

/** Whether each reach is over a limit in none, some or all of the fits. */
export class Standings extends Classes {
  subtitle = "Does being over the limit depend on the df?";

  /** @param {NonNullable<MapsPayload["range"]>} range @param {Side} automatic @param {number} whichLimit */
  constructor({ lowest, highest, byLimit }, automatic, whichLimit) {
    super(byLimit[whichLimit], automatic.river);
    this.payload = byLimit[whichLimit];
    this.findings = this.payload.findings;
    this.automatic = automatic;
    this.mean = automatic.cells.mean;
    this.margin = automatic.margin;
    this.isFar = automatic.isFar;
    this.lowest = reader(lowest, this.count);
    this.highest = reader(highest, this.count);
  }

  /** @param {Unit} unit @param {number} step @param {number} reach */
  estimate(unit, step, reach) {
    return `${unit.number(this.lowest(step, reach))} to ${unit.number(this.highest(step, reach))}`;
  }

  /** @param {Unit} unit */
  legend(unit) {
    const { title, keys } = this.payload.legends[unit.name];
    return [element("strong", {}, title), element("ul", {}, ...keys.map((key) => keyItem(key)))];
  }

  /** @param {Unit} unit @param {number} step @returns {ReachList} */
  list(unit, step) {
    const { bins, isClose, labels, limit } = this.payload;
    return {
      title: `Reaches over ${limit[unit.name]} at some df`,
      none: "There are none at this date.",
      note: "Those that depend on the df come first. Close to the limit means that the 90% range (±) reaches it.",
      numbers: 2,
      canSave: false,
      headings: [`Automatic (${unit.label})`, `Over the range of df (${unit.label})`, "Standing"],
      holds: (reach) => this.at(bins, step, reach) > 0,
      rank: (reach) => [-this.at(bins, step, reach), this.highest(step, reach)],
      cells: (reach) => [
        ...[this.automatic, this].map((frames) => frames.estimate(unit, step, reach)),
        labels[this.at(bins, step, reach)] +
          (this.at(isClose, step, reach) ? ", but close to the limit" : "") +
          (this.isFar(step, reach) ? "; far from data" : ""),
      ],
    };
  }
}
