// What the Compare page's panes draw: one map, the difference of two, and the range of many.
(() => {
  const { Frames, element, capitalised, reader, km } = Reachwise;
  const LOWER = ["#5ba3d6", "#2f7fc1", "#17569a", "#0b2f63"];
  const HIGHER = ["#f0a04b", "#e0702f", "#b83a14", "#701705"];
  const DIFFERENCES = [...[...LOWER].reverse(), ...HIGHER];
  const SAME = "#b9c1c9";
  const STANDINGS = [
    { label: "Not over at any df", colour: SAME },
    { label: "Depends on the df", colour: "#e09b00" },
    { label: "Over at every df", colour: "#a31515" },
  ];

  const pale = (colour) =>
    `rgb(${[1, 3, 5].map((start) => Math.round(0.33 * parseInt(colour.slice(start, start + 2), 16) + 0.67 * 255))})`;
  const swatch = (colour, className = "") => element("i", { className, style: `background:${colour}` });
  const sentence = (river, text) => (river.simulated ? `Simulated data: ${text}` : capitalised(text));
  /** A small amount keeps a digit, so that it does not read as none. */
  const amount = (unit, value) =>
    value && !parseFloat(unit.number(value)) ? (value / unit.toNO3).toPrecision(1) : unit.number(value);
  const signed = (unit, value) => `${value < 0 ? "−" : value > 0 ? "+" : ""}${amount(unit, Math.abs(value))}`;
  const withMargin = (unit, text, margin) => `${text} ± ${amount(unit, margin)}`;

  /** One map. One that is held at a date has a single step, whatever the time slider says. */
  class SideFrames extends Frames {
    constructor(payload, river) {
      super(payload, river);
      Object.assign(this, { words: payload.words, isHeld: payload.isHeld });
    }

    own(step) {
      return this.isHeld ? 0 : step;
    }

    dateAt(step) {
      return this.steps.labels[this.own(step)];
    }

    estimate(unit, step, reach) {
      const [mean, margin] = [this.mean(this.own(step), reach), this.margin(this.own(step), reach)];
      return isNaN(mean) ? "no estimate" : withMargin(unit, unit.number(mean), margin);
    }

    /** Only the line about a station's samples: the rest of the Map page's hover is about chances. */
    sampled(unit, step, place) {
      return this.describe({ river: this.river, time: this.own(step), unit }, place)[1];
    }
  }

  /** Frames whose colours are classes. They stand in for their own scale, and never glide between steps. */
  class Classed {
    bin = (value) => value;
    casing = () => 0;

    between(_, time, reach) {
      return this.classOf(Math.round(time), reach);
    }

    scaleFor() {
      return this;
    }

    lengthWhere(test) {
      return this.river.km.reduce((sum, length, reach) => (test(reach) ? sum + length : sum), 0);
    }
  }

  /** Map B less map A. A difference within its uncertainty is pale and thin. */
  class DifferenceFrames extends Classed {
    colours = [SAME, ...DIFFERENCES.map(pale), ...DIFFERENCES];
    widen = (bin) => (bin > DIFFERENCES.length ? 1.5 : -0.4);

    constructor({ difference, isOneFit }, [a, b]) {
      super();
      Object.assign(this, { a, b, isOneFit, river: a.river, breaks: difference.breaks });
      const [size, margin] = [difference.size, difference.margin].map(reader);
      const count = difference.sign.length / this.river.reaches;
      this.mean = (step, reach) => difference.sign[reach * count + step] * size(reach * count + step);
      this.margin = (step, reach) => margin(reach * count + step);
      this.sureness = (step, reach) => difference.sureness[reach * count + step];
      this.surenessLabels = difference.surenessLabels;
    }

    isFar(step, reach) {
      return this.a.isFar(this.a.own(step), reach) || this.b.isFar(this.b.own(step), reach);
    }

    classOf(step, reach) {
      const value = this.mean(step, reach);
      if (!value) return value;
      let size = 0;
      for (const edge of this.breaks) size += Math.abs(value) > edge;
      const place = value > 0 ? LOWER.length + size : LOWER.length - 1 - size;
      return 1 + place + (this.sureness(step, reach) ? DIFFERENCES.length : 0);
    }

    verdicts(step, reach) {
      return [this.a, this.b].map((side) => side.casing(side.own(step), reach));
    }

    changes(step, reach) {
      const [before, after] = this.verdicts(step, reach);
      return before !== after && !isNaN(this.mean(step, reach));
    }

    estimate(unit, step, reach) {
      const value = this.mean(step, reach);
      if (isNaN(value)) return "no estimate";
      return value ? withMargin(unit, signed(unit, value), this.margin(step, reach)) : "none";
    }

    /** The lengths that are clearly higher and lower, and what becomes of the verdicts. */
    finding(unit, step, [nameA, nameB]) {
      const { river } = this;
      const unknown = this.lengthWhere((reach) => isNaN(this.mean(step, reach)));
      if (unknown > 0.9999 * river.totalKm)
        return sentence(
          river,
          "at this date one of the maps has too few samples for an estimate, and nothing is forecast.",
        );
      if (!this.largest(step) && !unknown) return sentence(river, "the two maps are the same.");
      const [higher, lower] = [1, -1].map((sign) =>
        this.lengthWhere((reach) => this.sureness(step, reach) && Math.sign(this.mean(step, reach)) === sign),
      );
      const parts = [higher && `higher on ${km(higher)}`, lower && `lower on ${km(lower)}`].filter(Boolean);
      const said = parts.length
        ? `against ${nameA}, ${nameB} is clearly ${parts.join(" and ")}, out of ${km(river.totalKm)}`
        : `${nameB} differs from ${nameA} by up to ${amount(unit, this.largest(step))} ${unit.label}, but nowhere by more than the uncertainty`;
      const gap = unknown ? ` (${km(unknown)} cannot be compared)` : "";
      return `${sentence(river, said)}${gap}. ${this.verdictFinding(step)}`;
    }

    largest(step) {
      return this.river.km.reduce((most, _, reach) => Math.max(most, Math.abs(this.mean(step, reach)) || 0), 0);
    }

    verdictFinding(step) {
      if (!this.river.limits.length) return "";
      const changed = this.lengthWhere((reach) => this.changes(step, reach));
      const sure = this.lengthWhere((reach) => this.changes(step, reach) && this.sureness(step, reach) === 2);
      if (!changed) return "No verdict changes.";
      return `The verdict changes on ${km(changed)}, ${sure ? `${km(sure)} of it` : "nowhere"} clearly.`;
    }

    legend(unit) {
      const round = (edge) => `${Number((edge / unit.toNO3).toPrecision(2))}`;
      const isCrowded = round(this.breaks[0]).length > 3;
      const sizes = this.breaks.map((edge, place) => (isCrowded && place !== 1 ? "" : round(edge)));
      const edges = [...sizes.map((size) => size && `−${size}`).reverse(), "0", ...sizes];
      const row = (label, colours, className) => [
        element("span", {}, label),
        ...colours.map((colour) => swatch(colour, className)),
      ];
      const rows = [
        ...row("Clear", DIFFERENCES, "wide"),
        ...row("Not clear", DIFFERENCES.map(pale)),
        element("span"),
        ...edges.map((edge) => element("b", {}, edge)),
      ];
      return [element("strong", {}, `B less A (${unit.label})`), element("div", { className: "classes" }, ...rows)];
    }

    list(unit, step) {
      const verdictWords = [`not over ${unit.atRisk}`, `over ${unit.atRisk}`, `over ${unit.limit}`];
      const rank = (reach) => [this.sureness(step, reach), Math.abs(this.mean(step, reach))];
      return {
        title: "Reaches whose verdict changes",
        none: `Where both maps have an estimate, none crosses ${unit.atRisk} or ${unit.limit} ${unit.label} between them.`,
        note:
          "Each ± is a 90% range. A change is clear when the two ranges lie on opposite sides of a limit. " +
          "A verdict here only says which limits the estimated mean is over. The Assessment page applies the rules.",
        numbers: 3,
        canSave: true,
        headings: [`A (${unit.label})`, `B (${unit.label})`, "B less A", "Verdict", "How sure"],
        holds: (reach) => this.changes(step, reach),
        rank,
        cells: (reach) => [
          ...[this.a, this.b, this].map((frames) => frames.estimate(unit, step, reach)),
          this.verdicts(step, reach)
            .map((verdict) => verdictWords[verdict])
            .join(" → "),
          capitalised(this.surenessLabels[rank(reach)[0]]) + (this.isFar(step, reach) ? "; far from data" : ""),
        ],
      };
    }
  }

  /** Whether each reach is over a limit in all, some or none of the fits. */
  class RangeFrames extends Classed {
    colours = STANDINGS.map(({ colour }) => colour);
    widen = (bin) => [-0.4, 1.4, 3][bin];

    constructor({ range }, automatic, whichLimit) {
      super();
      const { river, steps, mean, margin, isFar } = automatic;
      Object.assign(this, { automatic, river, mean, margin, isFar, whichLimit, limit: river.limits[whichLimit] });
      [this.lowest, this.highest] = [range.lowest, range.highest]
        .map(reader)
        .map((read) => (step, reach) => read(reach * steps.labels.length + step));
    }

    classOf(step, reach) {
      return (this.lowest(step, reach) > this.limit) + (this.highest(step, reach) > this.limit);
    }

    /** Holding at every df says nothing of the error of the estimate. */
    isClose(step, reach) {
      return this.mean(step, reach) - this.margin(step, reach) <= this.limit;
    }

    limitText(unit) {
      return `${[unit.atRisk, unit.limit][this.whichLimit]} ${unit.label}`;
    }

    estimate(unit, step, reach) {
      return `${unit.number(this.lowest(step, reach))} to ${unit.number(this.highest(step, reach))}`;
    }

    finding(unit, step) {
      const [depends, holds] = [1, 2].map((own) => this.lengthWhere((reach) => this.classOf(step, reach) === own));
      const close = this.lengthWhere((reach) => this.classOf(step, reach) === 2 && this.isClose(step, reach));
      const over = `over ${this.limitText(unit)}`;
      let said = `no reach has an estimated mean ${over} at any df in the range.`;
      if (holds) {
        const doubt = close ? ` (${km(close)} of that within its uncertainty of the limit)` : "";
        said = `${km(holds)} is ${over} at every df in the range${doubt}. `;
        said += depends ? `On a further ${km(depends)} that depends on the df.` : "No other reach is at any.";
      } else if (depends) {
        said = `no reach is ${over} at every df in the range. On ${km(depends)} that depends on the df.`;
      }
      return sentence(this.river, `in ${this.automatic.dateAt(step)}, ${said}`);
    }

    legend(unit) {
      const keys = STANDINGS.map(({ label, colour }, standing) =>
        element("li", {}, swatch(colour, ["", "middle", "wide"][standing]), label),
      );
      return [
        element("strong", {}, `Estimated mean over ${this.limitText(unit)}`),
        element("ul", {}, ...keys.reverse()),
      ];
    }

    list(unit, step) {
      const doubts = (reach) =>
        (this.classOf(step, reach) === 2 && this.isClose(step, reach) ? ", but close to the limit" : "") +
        (this.isFar(step, reach) ? "; far from data" : "");
      return {
        title: `Reaches over ${this.limitText(unit)} at some df`,
        none: "There are none at this date.",
        note: "Those that depend on the df come first. Close to the limit means that the 90% range (±) reaches it.",
        numbers: 2,
        headings: [`Automatic (${unit.label})`, `Over the range of df (${unit.label})`, "Standing"],
        holds: (reach) => this.classOf(step, reach),
        rank: (reach) => [-this.classOf(step, reach), this.highest(step, reach)],
        cells: (reach) => [
          ...[this.automatic, this].map((frames) => frames.estimate(unit, step, reach)),
          STANDINGS[this.classOf(step, reach)].label + doubts(reach),
        ],
      };
    }
  }

  Reachwise.compare = { SideFrames, DifferenceFrames, RangeFrames, amount, sentence };
})();
