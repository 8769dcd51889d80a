// The map of a rule: its frames step through the rule's periods, and it has words and a legend of its own.
(() => {
  const { element, opening, closing, km, key, percent, legendOf, capitalised, blend, BINS } = Reachwise;
  const CHANGE_BREAKS = [1, 5]; // mg/l NO3 either way, as for stations
  const CHANGE_COLOURS = ["#14508f", "#6aa9d8", "#aab3bc", "#f0a04b", "#a3290f"];
  const symbols = (label) => label.replace(">=", "≥").replace("<=", "≤");

  /** Has what the painter needs of a ColourScale. Lines also widen with class, so that colour is not needed. */
  class Categories {
    constructor(colours, bin, widen) {
      Object.assign(this, { colours, bin, widen });
    }
  }

  class AssessedFrames extends Reachwise.Timed {
    constructor(payload, river) {
      super();
      Object.assign(this, payload, { river, shows: ["class", "fails", "change"] });
      const count = payload.steps.labels.length;
      this.at = (name, step, reach) => payload.reaches[name][reach * count + step];
      this.atStation = (name, step, station) => payload.stations[name][station * count + step];
      this.totals = payload.steps.labels.map((_, step) => this.totalsIn(step));
    }

    mean = (step, reach) => this.at("estimate", step, reach);
    margin = (step, reach) => (this.at("upper_90", step, reach) - this.at("lower_90", step, reach)) / 2;
    isFar = (step, reach) => this.at("far_from_data", step, reach);
    casing = (step, reach) => this.at("casing", step, reach);
    drains = (step, reach) => this.at("drains_to_failing", step, reach);
    class = (step, reach) => (this.at("class", step, reach) < 0 ? NaN : this.at("class", step, reach));
    fails = (step, reach) => 100 * this.at("p_fail", step, reach);
    change = (step, reach) => this.at("change", step, reach);
    /** 1 or -1 where the 90% range of the change is all on one side of zero. */
    sureChange = (step, reach) =>
      (this.at("change_lower_90", step, reach) > 0) - (this.at("change_upper_90", step, reach) < 0);

    between(quantity, time, reach) {
      return this[quantity](Math.round(time), reach);
    }

    scaleFor(show) {
      if (show === "fails") return new Reachwise.ColourScale("chance", this.river.colourScale);
      if (show === "change") {
        const bin = (change) => 2 + Math.sign(change) * CHANGE_BREAKS.filter((edge) => Math.abs(change) > edge).length;
        return new Categories(CHANGE_COLOURS, bin, (place) => 0.7 * Math.abs(place - 2));
      }
      const ramp = blend("mean");
      const last = this.classes.length - 1;
      const colours = this.classes.map((_, place) => ramp[Math.round((place / last) * (BINS - 1))]);
      return new Categories(
        colours,
        (place) => place,
        (place) => (2.4 * place) / last - 0.9,
      );
    }

    /** Whether a station could be judged, and its value on the scale shown, if it has one. */
    stationLook(step, station, show) {
      const place = this.atStation("class", step, station);
      const fails = { fails: 100, passes: 0 }[this.atStation("outcome", step, station)] ?? NaN;
      const value = { class: place, fails, change: this.atStation("change", step, station) }[show];
      return { isFilled: place >= 0 && !isNaN(value), value };
    }

    finding({ river, time, show }) {
      const step = Math.round(time);
      const { over, atRisk } = this.totals[step];
      const when = opening(river, this.steps, step);
      if (show === "change") {
        const length = (sign) =>
          river.km.reduce((sum, own, reach) => sum + own * (this.sureChange(step, reach) === sign), 0);
        if (river.km.every((_, reach) => isNaN(this.change(step, reach))))
          return `${when} there is no estimate for ${this.earlier[step]} to compare with.`;
        return `${when} the modelled ${this.statistic} is clearly higher than in ${this.earlier[step]} on ${km(length(1))}, and clearly lower on ${km(length(-1))}.`;
      }
      return `${when}, by the model, ${km(over)} of ${km(river.totalKm)} likely fails the rule and ${km(atRisk)} is doubtful${closing(this.totals[step])}`;
    }

    describe({ river, time, unit }, { kind, position, id }) {
      const step = Math.round(time);
      const signed = (no3) => `${no3 < 0 ? "−" : "+"}${unit.number(Math.abs(no3))}`;
      if (kind === "station") {
        const [value, count, outcome, change] = ["statistic", "samples", "outcome", "change"].map((name) =>
          this.atStation(name, step, position),
        );
        const lines = [
          !isNaN(value) && `Measured ${this.statistic}: ${unit.text(value)} from ${count} samples`,
          capitalised(outcome),
        ];
        return [
          river.stationNames[position],
          ...lines,
          !isNaN(change) && `${signed(change)} ${unit.label} since ${this.earlier[step]}`,
        ].filter(Boolean);
      }
      const value = (name) => this.at(name, step, position);
      if (isNaN(value("estimate"))) return [`Reach ${id}`, "No estimate"];
      return [
        `Reach ${id}`,
        `Modelled ${this.statistic}: ${unit.text(value("estimate"))} (${unit.number(value("lower_90"))} to ${unit.number(value("upper_90"))})`,
        `Chance of failing: ${percent(Math.round(100 * value("p_fail")))}`,
        !isNaN(value("change")) &&
          `${signed(value("change"))} ${unit.label} since ${this.earlier[step]} (${signed(value("change_lower_90"))} to ${signed(value("change_upper_90"))})`,
        value("drains_to_failing") && "Is, or drains to, a reach that likely fails",
        value("far_from_data") && "Far from data: treat with caution",
      ].filter(Boolean);
    }

    casingLabels() {
      return [`doubtful`, `likely to fail (${100 * this.likely}% or more)`];
    }

    legend(scene, view) {
      const { show, scale, unit, overlays } = scene;
      const keys = [
        overlays.includes("drains") && key("drains", "Drains to a failing reach"),
        show === "change" && element("li", {}, "▲▼ Clear rise or fall"),
      ];
      const stations = ["Measured", "Not judged"];
      if (show === "fails")
        return legendOf(scene, view, "Chance of failing the rule", Reachwise.percentRamp(scale), stations, keys);
      const [weak, strong] = CHANGE_BREAKS.map((edge) => Number((edge / unit.toNO3).toPrecision(2)));
      const labels =
        show === "class"
          ? this.classes.map(symbols)
          : [`<−${strong}`, `<−${weak}`, "stable", `>+${weak}`, `>+${strong}`];
      const swatch = (label, place) =>
        element("span", { style: `border-top:${4 + 2 * scale.widen(place)}px solid ${scale.colours[place]}` }, label);
      const title =
        show === "class"
          ? `Class of the ${this.statistic} (mg/l ${this.ruleUnit.replace("3", "₃")})`
          : `Change in the ${this.statistic} (${unit.label})`;
      return legendOf(
        scene,
        view,
        title,
        element("div", { className: "swatches" }, ...labels.map(swatch)),
        stations,
        keys,
      );
    }
  }

  Reachwise.AssessedFrames = AssessedFrames;
})();
