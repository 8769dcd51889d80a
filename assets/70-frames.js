// The map of concentrations, and the words and legend parts that it shares with the map of a rule.
(() => {
  const { element, capitalised, reader, COLOURS, ColourScale, Timed, nodeRadius } = Reachwise;
  const FAR_BIT = 128;

  function km(length) {
    if (length > 0 && length < 0.1) return "under 0.1 km";
    return `${length.toLocaleString("en-GB", { maximumFractionDigits: length < 10 ? 1 : 0 })} km`;
  }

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
      ticks.push({ value: scale.top, label: `${Number((scale.top / unit.toNO3).toPrecision(3))}+` });
    for (const round of [0, 100, 10, 20, 5, 30, 1, 2]) {
      const value = round * unit.toNO3;
      if (value < scale.top && isClear(value)) ticks.push({ value, label: `${round}` });
    }
    return ramp(scale, ticks);
  }

  function legendOf(scene, view, title, colours, [filled, hollow], more = []) {
    const { frames, unit, overlays, river } = scene;
    const diameter = 2 * nodeRadius(view, river, river.limits[1]);
    const node = element("i", { className: "node", style: `width:${diameter}px;height:${diameter}px` });
    const [atRisk, over] = frames.casingLabels(unit).map((label) => capitalised(label.replace(/ (mg|\().*/, "")));
    const keys = [
      overlays.includes("over50") && key("over", over),
      overlays.includes("over40") && key("at-risk", atRisk),
      ...more,
      overlays.includes("stations") && key("station sampled", filled),
      overlays.includes("stations") && key("station", hollow),
      key(scene.view === "nodes" ? "far-node" : "far", "Far from data", { title: `Where ${river.farRule}` }),
      frames.totals.some(({ unknown }) => unknown) && key("unknown", "No estimate"),
      overlays.includes("fade") && key("faded", "Less certain"),
      scene.view === "nodes" && element("li", {}, node, `Radius at ${unit.limit}`),
    ];
    const style = `--over:${COLOURS.over};--at-risk:${COLOURS.atRisk};--drains:${COLOURS.drains}`;
    return [
      element("div", {}, element("strong", {}, title), colours),
      element("ul", { style }, ...keys.filter(Boolean)),
    ];
  }

  class Frames extends Timed {
    constructor(payload, river) {
      super();
      Object.assign(this, {
        river,
        steps: payload.steps,
        subject: payload.subject,
        shows: ["mean", "chance", "margin"],
      });
      const { chance, stations } = payload;
      const [mean, margin, measured] = [payload.mean, payload.margin, stations.values].map(reader);
      const count = payload.steps.labels.length;
      this.mean = (step, reach) => mean(reach * count + step);
      this.margin = (step, reach) => margin(reach * count + step);
      this.chance = (step, reach) => (isNaN(this.mean(step, reach)) ? NaN : chance[reach * count + step] % FAR_BIT);
      this.isFar = (step, reach) => chance[reach * count + step] >= FAR_BIT;
      this.sample = (step, station) => {
        const cell = station * count + step;
        return { value: measured(cell), count: stations.counts[cell], sign: stations.signs[cell] };
      };
      this.totals = payload.steps.labels.map((_, step) => this.totalsIn(step));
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
      const { over, atRisk, unknown, far } = this.totals[step];
      const when = `${river.simulated ? "Simulated data: in" : "In"} ${this.steps.labels[step]}`;
      if (unknown > 0.9999 * river.totalKm) return `${when} this method has too few samples to make a map from.`;
      const limit = `${unit.limit} ${unit.label}`;
      let said = `no reach has an estimated mean over ${unit.atRisk} ${unit.label}`;
      if (over) {
        said = `the estimated mean is over ${limit} on ${km(over)} of ${km(river.totalKm)}`;
        if (atRisk) said += `, and over ${unit.atRisk} on a further ${km(atRisk)}`;
      } else if (atRisk) {
        said = `no reach has an estimated mean over ${limit}, and ${km(atRisk)} of ${km(river.totalKm)} is over ${unit.atRisk}`;
      }
      const doubts = [far && `${km(far)} of that is far from data`, unknown && `${km(unknown)} has no estimate`].filter(
        Boolean,
      );
      return `${when} ${said}${doubts.length ? ` (${doubts.join("; ")})` : ""}.`;
    }

    /** A heading, and then lines of text. */
    describe({ river, time, unit }, { kind, position, id }) {
      const step = Math.round(time);
      if (kind === "station") {
        const { value, count, sign } = this.sample(step, position);
        const result = `${["< ", "", "> "][sign + 1]}${unit.text(value)}`;
        const line = !count
          ? `No sample this ${this.steps.noun}`
          : count > 1
            ? `Mean of ${count} samples: ${result}`
            : `Sample: ${result}`;
        return [river.stationNames[position], line];
      }
      const mean = this.mean(step, position);
      if (isNaN(mean)) return [`Reach ${id}`, `No estimate this ${this.steps.noun}`];
      return [
        `Reach ${id}`,
        `Estimated mean ${unit.number(mean)} ± ${unit.text(this.margin(step, position))}`,
        `Chance that ${this.subject} is over ${unit.limit}: ${percent(this.chance(step, position))}`,
        ...(this.isFar(step, position) ? ["Far from data: treat with caution"] : []),
      ];
    }

    casingLabels(unit) {
      return [unit.atRisk, unit.limit].map((limit) => `over ${limit} ${unit.label}`);
    }

    legend(scene, view) {
      const { show, unit } = scene;
      const title = {
        mean: `Estimated mean nitrate (${unit.label})`,
        chance: `Chance that ${this.subject} is over ${unit.limit} ${unit.label}`,
        margin: `Uncertainty of the mean (± ${unit.label}, 90%)`,
      }[show];
      const colours = show === "chance" ? percentRamp(scene.scale) : concentrationRamp(scene);
      return legendOf(scene, view, title, colours, [`Sampled this ${this.steps.noun}`, "Not sampled"]);
    }
  }

  Object.assign(Reachwise, { Frames, km, key, percent, percentRamp, legendOf });
})();
