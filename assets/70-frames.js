// The map of concentrations, and the words and legend parts that it shares with the map of a rule.
(() => {
  const { element, capitalised, reader, COLOURS, ColourScale, Timed, nodeRadius } = Reachwise;
  const FAR_BIT = 128;

  function km(length) {
    if (length > 0 && length < 0.1) return "under 0.1 km";
    return `${length.toLocaleString("en-GB", { maximumFractionDigits: length < 10 ? 1 : 0 })} km`;
  }

  /** How a finding begins. */
  const opening = (river, steps, step) =>
    `${river.simulated ? "Simulated data: in" : "In"} ${(steps.phrases ?? steps.labels)[step]}`;

  /** How a finding ends: with what the reader should not rely on. */
  function closing({ far, unknown }, farPart = "of that ") {
    const doubts = [far && `${km(far)} ${farPart}is far from data`, unknown && `${km(unknown)} has no estimate`];
    return far || unknown ? ` (${doubts.filter(Boolean).join("; ")}).` : ".";
  }

  /** "Total phosphorus" within a sentence, but "pH" and "BOD" as they are. */
  const inSentence = (name) => name.replace(/^[A-Z](?=[a-z]{2})/, (first) => first.toLowerCase());

  const percent = (chance) => `${chance < 1 ? "under 1" : chance > 99 ? "over 99" : chance}%`;
  const key = (kind, text, properties = {}) => element("li", properties, element("i", { className: kind }), text);

  function ramp(scale, ticks) {
    const mark = ({ value, label, limit }) =>
      element(
        "span",
        { className: limit === undefined ? "" : `limit limit-${limit}`, style: `left:${100 * scale.place(value)}%` },
        label,
      );
    return element(
      "div",
      { className: "ramp", style: `background:linear-gradient(90deg,${scale.colours})` },
      ...ticks.map(mark),
    );
  }

  const percentRamp = (scale) =>
    ramp(
      scale,
      [0, 10, 25, 50, 75, 100].map((value) => ({ value, label: `${value}%` })),
    );

  function concentrationRamp({ scale, show, unit, river }) {
    const ticks =
      show === "mean" ? river.limits.map((value, i) => ({ value, label: [unit.atRisk, unit.limit][i], limit: i })) : [];
    const isClear = (value) => ticks.every((tick) => Math.abs(scale.place(tick.value) - scale.place(value)) > 0.11);
    if (isClear(scale.top))
      ticks.push({
        value: scale.top,
        label: `${Number((scale.top / unit.toNO3).toPrecision(river.limits.length ? 3 : 6))}+`,
      });
    for (const round of river.limits.length ? [0, 100, 10, 20, 5, 30, 1, 2] : roundNumbers(scale)) {
      const value = round * unit.toNO3;
      if (value < scale.top && isClear(value)) ticks.push({ value, label: `${round}` });
    }
    return ramp(scale, ticks);
  }

  /** The roundest first: even steps on a straight scale, and ones, fives and twos on a bent one. */
  function roundNumbers({ bottom, top, bend }) {
    const decade = 10 ** Math.floor(Math.log10(top - bottom));
    const step = decade * [0.2, 0.5, 1, 2].find((part) => (top - bottom) / (part * decade) <= 5.5);
    const even = [1, 2, 3, 4, 5].map((count) => (Math.floor(bottom / step + 1e-9) + count) * step);
    const bent = [1, 5, 2].flatMap((digit) => [1, 0.1, 0.01].map((part) => digit * part * decade));
    return [bottom, ...(bend > 0.75 || bottom ? even : bent)].map((value) => Number(value.toPrecision(6)));
  }

  function legendOf(scene, view, title, colours, [filled, hollow], more = []) {
    const { frames, unit, overlays, river } = scene;
    const hasLimits = river.limits.length > 0;
    const nodeValue = river.limits[1] ?? river.colourScale.top;
    const diameter = 2 * nodeRadius(view, river, nodeValue);
    const node = element("i", { className: "node", style: `width:${diameter}px;height:${diameter}px` });
    const [atRisk, over] = frames.casingLabels(unit).map((label) => capitalised(label.replace(/ (mg|\().*/, "")));
    const keys = [
      hasLimits && overlays.includes("over50") && key("over", over),
      hasLimits && overlays.includes("over40") && key("at-risk", atRisk),
      ...more,
      overlays.includes("stations") && key("station sampled", filled),
      overlays.includes("stations") && key("station", hollow),
      key(scene.view === "nodes" ? "far-node" : "far", "Far from data", { title: `Where ${river.farRule}` }),
      frames.totals.some(({ unknown }) => unknown) && key("unknown", "No estimate"),
      overlays.includes("fade") && key("faded", "Less certain"),
      scene.view === "nodes" && element("li", {}, node, `Radius at ${unit.limit ?? nodeValue}`),
    ];
    const style = `--over:${COLOURS.over};--at-risk:${COLOURS.atRisk};--drains:${COLOURS.drains}`;
    return [
      element("div", {}, element("strong", {}, title), colours),
      element("ul", { style }, ...keys.filter(Boolean)),
    ];
  }

  /** Functions of a step and a row, for arrays of rows × `count` steps. */
  function cellsOf(payload, count) {
    const [means, margins, chances] = [reader(payload.mean), reader(payload.margin), payload.chance];
    const mean = (step, row) => means(row * count + step);
    return {
      mean,
      margin: (step, row) => margins(row * count + step),
      chance: (step, row) => (isNaN(mean(step, row)) ? NaN : chances[row * count + step] % FAR_BIT),
      isFar: (step, row) => chances[row * count + step] >= FAR_BIT,
    };
  }

  class Frames extends Timed {
    /** A large river's payload has totals in place of each reach's values, which then come through `cells`. */
    constructor(payload, river, cells = cellsOf(payload, payload.steps.labels.length)) {
      super();
      const { steps, subject, ranges, stations } = payload;
      const shows = river.limits.length ? ["mean", "chance", "margin"] : ["mean", "margin"];
      Object.assign(this, cells, { river, steps, subject, ranges, shows });
      this.within =
        { season: "in this month of any year", trend: "in these 12 months" }[steps.playback] ?? `this ${steps.noun}`;
      const [count, measured] = [steps.labels.length, reader(stations.values)];
      this.sample = (step, station) => {
        const cell = station * count + step;
        return { value: measured(cell), count: stations.counts[cell], sign: stations.signs[cell] };
      };
      this.totals = payload.totals ?? steps.labels.map((_, step) => this.totalsIn(step));
    }

    casing(step, reach) {
      const mean = this.mean(step, reach);
      return (mean > this.river.limits[0]) + (mean > this.river.limits[1]);
    }

    /** Between two steps, so that playback glides. */
    between(quantity, time, reach) {
      const step = Math.floor(time);
      const here = this[quantity](step, reach);
      if (time === step) return here;
      const value = here + (time - step) * (this[quantity](step + 1, reach) - here);
      return isNaN(value) ? this[quantity](Math.round(time), reach) : value;
    }

    scaleFor(show) {
      return new ColourScale(show, this.river.colourScale);
    }

    /** Only the nitrate view's colours can describe a sample. */
    stationLook(step, station, show) {
      const { value, count } = this.sample(step, station);
      return { isFilled: count > 0, value: show === "mean" ? value : NaN };
    }

    finding({ river, time, unit }) {
      const step = Math.round(time);
      const { over, atRisk, unknown } = this.totals[step];
      const when = opening(river, this.steps, step);
      if (unknown > 0.9999 * river.totalKm) return `${when} this method has too few samples to make a map from.`;
      if (this.ranges) {
        const [low, median, high] = this.ranges[step];
        const range = `from ${unit.number(low)} to ${unit.text(high)} on 90% of ${km(river.totalKm - unknown)}`;
        return `${when} the estimated mean ${inSentence(river.substance)} is ${range}, with a median of ${unit.number(median)}${closing(this.totals[step], "")}`;
      }
      const limit = `${unit.limit} ${unit.label}`;
      let said = `no reach has an estimated mean over ${unit.atRisk} ${unit.label}`;
      if (over) {
        said = `the estimated mean is over ${limit} on ${km(over)} of ${km(river.totalKm)}`;
        if (atRisk) said += `, and over ${unit.atRisk} on a further ${km(atRisk)}`;
      } else if (atRisk) {
        said = `no reach has an estimated mean over ${limit}, and ${km(atRisk)} of ${km(river.totalKm)} is over ${unit.atRisk}`;
      }
      return `${when} ${said}${closing(this.totals[step])}`;
    }

    /** A heading, and then lines of text. */
    describe({ river, time, unit }, { kind, position, id }) {
      const step = Math.round(time);
      if (kind === "station") {
        const { value, count, sign } = this.sample(step, position);
        const result = `${["< ", "", "> "][sign + 1]}${unit.text(value)}`;
        const line = !count
          ? `No sample ${this.within}`
          : count > 1
            ? `Mean of ${count} samples: ${result}`
            : `Sample: ${result}`;
        return [river.stationNames[position], line];
      }
      if (!this.holds(step, position)) return [`Reach ${id}`, "Loading…"];
      const mean = this.mean(step, position);
      if (isNaN(mean)) return [`Reach ${id}`, "No estimate"];
      return [
        `Reach ${id}`,
        `Estimated mean ${unit.number(mean)} ± ${unit.text(this.margin(step, position))}`,
        unit.limit && `Chance that ${this.subject} is over ${unit.limit}: ${percent(this.chance(step, position))}`,
        this.isFar(step, position) && "Far from data: treat with caution",
      ].filter(Boolean);
    }

    casingLabels(unit) {
      return [unit.atRisk, unit.limit].map((limit) => `over ${limit} ${unit.label}`);
    }

    legend(scene, view) {
      const { show, unit, river } = scene;
      const title = {
        mean: `Estimated mean ${inSentence(river.substance)} (${unit.label})`,
        chance: `Chance that ${this.subject} is over ${unit.limit} ${unit.label}`,
        margin: `Uncertainty of the mean (± ${unit.label}, 90%)`,
      }[show];
      const colours = show === "chance" ? percentRamp(scene.scale) : concentrationRamp(scene);
      return legendOf(scene, view, title, colours, [`Sampled ${this.within}`, "Not sampled"]);
    }
  }

  Object.assign(Reachwise, { Frames, cellsOf, opening, closing, km, key, percent, percentRamp, legendOf });
})();
