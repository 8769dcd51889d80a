// Writes the figures of one place, such as those under the pointer. The findings come from the server ready written.
/** @import { Limits, RiverPayload } from "./payloads.js" */

export class Unit {
  /** @param {string} name @param {RiverPayload} river @param {Limits} [inForce] in place of the river's limits */
  constructor(name, { units, limits, substance }, inForce) {
    this.name = name;
    this.label = units[name].label;
    /** Divide a value as it is held by this. */
    this.size = units[name].size;
    this.isNitrate = substance === "Nitrate";
    this.limits = inForce?.values ?? limits;
    this.limitLabels = inForce?.labels[name] ?? units[name].limitLabels;
    this.beyond = inForce?.isLower ? "under" : "over";
  }

  /** A value gets another digit where rounding would make it look like a limit. @param {number} held */
  number(held) {
    const value = held / this.size;
    const isOffLimits = this.limits.every((limit) => Math.abs(held - limit) > 5e-10);
    if (!this.isNitrate) {
      const isClose = isOffLimits && this.limitLabels.includes(`${Number(value.toPrecision(3))}`);
      return value.toLocaleString("en-GB", { maximumSignificantDigits: isClose ? 5 : 3 });
    }
    const text = value.toFixed(value < 1 || (this.size > 1 && value < 10) ? 2 : 1);
    const looksLikeLimit = this.limitLabels.includes(`${Number(text)}`) && isOffLimits;
    return looksLikeLimit ? value.toFixed(this.size > 1 ? 3 : 2) : text;
  }

  /** @param {number} held */
  text(held) {
    return `${this.number(held)} ${this.label}`;
  }
}

/** @param {number} chance in per cent */
export const percent = (chance, decimals = 0) =>
  `${chance < 1 ? "under 1" : chance > 99 ? "over 99" : chance.toFixed(decimals)}%`;

/** @param {number} length */
export function km(length) {
  if (length > 0 && length < 0.1) return "under 0.1 km";
  return `${length.toLocaleString("en-GB", { maximumFractionDigits: length < 10 ? 1 : 0 })} km`;
}
