// Colours and units. Every ramp darkens steadily, so that it reads in grey and with any colour blindness.
(() => {
  const BINS = 48;
  const RAMPS = {
    mean: ["#a5dcdf", "#5cb3d3", "#3a7fc4", "#4e4aa8", "#61207c", "#2e0a33"],
    chance: ["#c3ccd4", "#e9b65a", "#e0702f", "#b8262f", "#560a24"],
    margin: ["#b9dcae", "#6dba8c", "#2f8c83", "#255a74", "#222a4d"],
  };

  function blend(name) {
    const ramp = RAMPS[name];
    const channels = ramp.map((colour) => [1, 3, 5].map((start) => parseInt(colour.slice(start, start + 2), 16)));
    return Array.from({ length: BINS }, (_, bin) => {
      const place = ((bin + 0.5) / BINS) * (ramp.length - 1);
      const [from, to] = [channels[Math.floor(place)], channels[Math.ceil(place)]];
      return `rgb(${from.map((channel, i) => Math.round(channel + (place % 1) * (to[i] - channel)))})`;
    });
  }

  /** One scale for all dates and fits of a data set, so that a colour always means the same. */
  class ColourScale {
    constructor(quantity, { top, bend, bottom = 0, marginTop }) {
      this.bottom = quantity === "mean" ? bottom : 0;
      this.top = { mean: top, chance: 100, margin: marginTop }[quantity];
      this.bend = { mean: bend, chance: 0.7, margin: bend * 0.8 }[quantity];
      this.colours = blend(quantity);
    }

    place(value) {
      return Math.min(Math.max(value - this.bottom, 0) / (this.top - this.bottom), 1) ** this.bend;
    }

    bin(value) {
      return Math.min(Math.floor(this.place(value) * BINS), BINS - 1);
    }
  }

  class Unit {
    constructor(name, river) {
      this.toNO3 = river.toNO3[name];
      this.label = river.unitLabels[name];
      this.limits = river.limits;
      [this.atRisk, this.limit] = river.limits.map((limit) => `${Number((limit / this.toNO3).toPrecision(3))}`);
    }

    /** A value gets another digit where rounding would make it look like a limit. */
    number(no3) {
      const value = no3 / this.toNO3;
      if (!this.limits.length) return value.toLocaleString("en-GB", { maximumSignificantDigits: 3 });
      const text = value.toFixed(value < 1 || (this.toNO3 > 1 && value < 10) ? 2 : 1);
      const looksLikeLimit = [this.atRisk, this.limit].includes(`${Number(text)}`) && !this.limits.includes(no3);
      return looksLikeLimit ? value.toFixed(this.toNO3 > 1 ? 3 : 2) : text;
    }

    text(no3) {
      return `${this.number(no3)} ${this.label}`;
    }
  }

  const COLOURS = {
    atRisk: "#ffc93c",
    over: "#f0452b",
    unknown: "#cfd4da",
    median: "#a9c9e6",
    ink: "#1c2733",
    chosen: "#7cf0a8",
    drains: "#f3dccf",
  };
  Object.assign(Reachwise, { BINS, COLOURS, blend, ColourScale, Unit });
})();
