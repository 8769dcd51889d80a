// For a river that is too large to send whole: fetches the lines in view, and their frames a block of steps at a time.
(() => {
  const { cellsOf, fetchPacked } = Reachwise;
  const BORDER = 0.15; // of the view, fetched on each side so that a small pan needs nothing
  const ZOOM_BEFORE_MORE_DETAIL = 1.4;

  class Pager {
    constructor(river, { onArrival, onProblem }) {
      Object.assign(this, { river, onArrival, onProblem, area: null, blocks: new Map(), isBusy: false });
      this.rows = new Int32Array(river.reaches).fill(-1);
    }

    /** What `Frames` reads its values through, for the answer to this request. */
    cellsFor(request, { stepsInBlock, steps }) {
      Object.assign(this, { request, stepsInBlock, steps: steps.labels.length, blocks: new Map() });
      const blockOf = (step) => this.blocks.get(Math.floor(step / stepsInBlock));
      const read = (name, otherwise) => (step, reach) =>
        this.rows[reach] < 0 ? otherwise : (blockOf(step)?.[name](step % stepsInBlock, this.rows[reach]) ?? otherwise);
      return {
        mean: read("mean", NaN),
        margin: read("margin", NaN),
        chance: read("chance", NaN),
        isFar: read("isFar", false),
        holds: (time, reach) =>
          Boolean(blockOf(Math.floor(time)) && blockOf(Math.ceil(time))) && !(this.rows[reach] < 0),
      };
    }

    /** A rule's frames come whole, so only lines are needed. */
    forgetFrames() {
      Object.assign(this, { request: null, blocks: new Map() });
    }

    /** Fetch what this view lacks, and then the next block. `bounds` are metres from the river's origin. */
    async follow(bounds, time, chosen) {
      this.view = { bounds, time, chosen };
      if (this.isBusy) return;
      this.isBusy = true;
      try {
        while (await this.fetchNext()) this.onArrival();
      } catch (problem) {
        this.onProblem(problem.message);
      }
      this.isBusy = false;
    }

    covers({ bounds, chosen }) {
      if (!this.area || this.rows[chosen] < 0) return false;
      const held = this.area.bounds;
      const isInside = bounds.every((edge, side) => (side < 2 ? edge >= held[side] : edge <= held[side]));
      return isInside && (bounds[2] - bounds[0]) * (1 + 2 * BORDER) * ZOOM_BEFORE_MORE_DETAIL > held[2] - held[0];
    }

    async fetchNext() {
      const { request, view } = this;
      const number = (step) => Math.floor(Math.min(step, this.steps - 1) / this.stepsInBlock);
      const needed = request ? [...new Set([view.time, Math.ceil(view.time)].map(number))] : [];
      const fetchBlock = async (block, area) => {
        const payload = await fetchPacked("block", { ...request, ...area, block });
        return [block, cellsOf(payload, payload.count)];
      };
      if (this.covers(view)) {
        const block = request && [...needed, number(view.time + this.stepsInBlock)].find((n) => !this.blocks.has(n));
        if (!Number.isInteger(block)) return false;
        const fetched = await fetchBlock(block, this.area);
        if (request === this.request) this.blocks.set(...fetched);
        return true;
      }
      // The old lines stay on show until the new ones have their values.
      const [west, south, east, north] = view.bounds;
      const [x, y] = [BORDER * (east - west), BORDER * (north - south)];
      const area = { bounds: [west - x, south - y, east + x, north + y], chosen: view.chosen };
      const [lines, ...blocks] = await Promise.all([
        fetchPacked("lines", { dataset: this.river.dataset, ...area }),
        ...needed.map((block) => fetchBlock(block, area)),
      ]);
      Object.assign(this.river, lines);
      Object.assign(this, { area, blocks: new Map(request === this.request ? blocks : []) });
      this.rows.fill(-1);
      lines.drawn.forEach((reach, row) => (this.rows[reach] = row));
      return true;
    }
  }

  Reachwise.Pager = Pager;
})();
