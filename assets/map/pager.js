// For a river that is too large to send whole: fetches the lines in view, and their frames a block of steps at a time.
import { cellsOf } from "../drawing/concentrations.js";
import { fetchPacked } from "../shared/server.js";
import { messageOf } from "../shared/values.js";
/** @import { Cells } from "../drawing/concentrations.js" */
/** @import { CellsPayload, FramesPayload, Lines } from "../drawing/payloads.js" */
/** @import { Cell, River } from "../drawing/scene.js" */
/** @import { MapRequest } from "./refits.js" */
/** @typedef {{ bounds: number[], chosen: number? }} Area Metres from the river's origin, and the chosen reach. */
/** @typedef {{ request: MapRequest, stepsInBlock: number, count: number, blocks: Map<number, Cells> }} Paged */

const BORDER = 0.15; // of the view, fetched on each side so that a small pan needs nothing
const ZOOM_BEFORE_MORE_DETAIL = 1.4;

/** @param {Paged} paged @param {number} block @param {Area} area @returns {Promise<[number, Cells]>} */
async function fetchBlock({ request }, block, area) {
  /** @type {CellsPayload & { count: number }} */
  const payload = await fetchPacked("_map/block", { ...request, ...area, block });
  return [block, cellsOf(payload, payload.count)];
}

export class Pager {
  /** The area whose lines are held. @type {Area?} */
  held = null;
  /** @type {Area & { time: number }} */
  wanted = { bounds: [], chosen: null, time: 0 };
  /** Null for a rule's frames, which come whole, so that only lines are needed. @type {Paged?} */
  paged = null;
  isBusy = false;

  /** @param {River} river @param {{ onArrival(): void, onProblem(message: string): void }} listeners */
  constructor(river, listeners) {
    this.river = river;
    this.listeners = listeners;
    /** Each reach's row in the blocks, or -1. */
    this.rows = new Int32Array(river.reachIds.length).fill(-1);
  }

  /**
   * The values of the answer to this request.
   * @param {MapRequest} request @param {FramesPayload} summary @returns {Cells}
   */
  cellsFor(request, { stepsInBlock, steps }) {
    /** @type {Paged} */
    const paged = { request, stepsInBlock, count: steps.labels.length, blocks: new Map() };
    const { rows } = this;
    this.paged = paged;
    /** @param {number} step @param {number} [reach] */
    const blockOf = (step, reach) =>
      rows[reach ?? -1] < 0 ? undefined : paged.blocks.get(Math.floor(step / stepsInBlock));
    /** @param {"mean" | "margin" | "chance"} name @returns {Cell} */
    const read = (name) => (step, reach) => blockOf(step, reach)?.[name](step % stepsInBlock, rows[reach]) ?? NaN;
    return {
      mean: read("mean"),
      margin: read("margin"),
      chance: read("chance"),
      isFar: (step, reach) => blockOf(step, reach)?.isFar(step % stepsInBlock, rows[reach]) ?? false,
      holds: (time, reach) => Boolean(blockOf(Math.floor(time), reach) && blockOf(Math.ceil(time), reach)),
    };
  }

  /** Fetch what this view lacks, and then the next block. @param {Area & { time: number }} wanted */
  async follow(wanted) {
    this.wanted = wanted;
    if (this.isBusy) return;
    this.isBusy = true;
    try {
      while (await this.fetchNext()) this.listeners.onArrival();
    } catch (problem) {
      this.listeners.onProblem(messageOf(problem));
    }
    this.isBusy = false;
  }

  /** @param {number[]} held @param {Area} wanted */
  covers(held, { bounds, chosen }) {
    if (chosen !== null && this.rows[chosen] < 0) return false;
    const isInside = bounds.every((edge, side) => (side < 2 ? edge >= held[side] : edge <= held[side]));
    return isInside && (bounds[2] - bounds[0]) * (1 + 2 * BORDER) * ZOOM_BEFORE_MORE_DETAIL > held[2] - held[0];
  }

  /** Resolves to whether there was anything to fetch. */
  async fetchNext() {
    const { paged, held, wanted } = this;
    /** @param {Paged} paged @param {number[]} times */
    const blocksAt = ({ count, stepsInBlock }, ...times) => [
      ...new Set(times.map((time) => Math.floor(Math.min(time, count - 1) / stepsInBlock))),
    ];
    const now = [wanted.time, Math.ceil(wanted.time)];
    if (held && this.covers(held.bounds, wanted)) {
      if (!paged) return false;
      const block = blocksAt(paged, ...now, wanted.time + paged.stepsInBlock).find((own) => !paged.blocks.has(own));
      if (block === undefined) return false;
      paged.blocks.set(...(await fetchBlock(paged, block, held)));
      return true;
    }
    // The old lines stay on show until the new ones have their values.
    const [west, south, east, north] = wanted.bounds;
    const [x, y] = [BORDER * (east - west), BORDER * (north - south)];
    const area = { bounds: [west - x, south - y, east + x, north + y], chosen: wanted.chosen };
    /** @type {[Lines, ...[number, Cells][]]} */
    const [lines, ...blocks] = await Promise.all([
      fetchPacked("_map/lines", { dataset: this.river.dataset, ...area }),
      ...(paged ? blocksAt(paged, ...now).map((block) => fetchBlock(paged, block, area)) : []),
    ]);
    Object.assign(this.river, lines);
    this.held = area;
    if (this.paged) this.paged.blocks = new Map(paged === this.paged ? blocks : []);
    this.rows.fill(-1);
    for (const [row, reach] of lines.drawn.entries()) this.rows[reach] = row;
    return true;
  }
}
