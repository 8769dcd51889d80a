// The river and a fit's frames, unpacked from what the server sends. Dash loads these files in order of name.
window.Reachwise = {};

(() => {
  const MISSING = 65535;
  const FAR_BIT = 128;

  function unpack(text, ArrayType) {
    if (Uint8Array.fromBase64) return new ArrayType(Uint8Array.fromBase64(text).buffer);
    const characters = atob(text);
    const bytes = new Uint8Array(characters.length);
    for (let i = 0; i < bytes.length; i++) bytes[i] = characters.charCodeAt(i);
    return new ArrayType(bytes.buffer);
  }

  /** A function from a position to its value, which is NaN where there is none. */
  function reader({ steps, perUnit }) {
    const values = unpack(steps, Uint16Array);
    return (position) => (values[position] === MISSING ? NaN : values[position] / perUnit);
  }

  class River {
    constructor(payload) {
      Object.assign(this, payload);
      for (const name of ["vertices", "midpoints", "km", "flow", "stationPlaces"]) {
        this[name] = unpack(payload[name], Float32Array);
      }
      this.partStarts = unpack(payload.partStarts, Uint32Array);
      this.partReach = unpack(payload.partReach, Uint32Array);
      this.sampleMeans = reader(payload.sampleMeans);
      this.sampleCounts = unpack(payload.sampleCounts, Uint8Array);
      this.sampleSigns = unpack(payload.sampleSigns, Int8Array);
      this.reaches = this.reachIds.length;
      this.totalKm = this.km.reduce((sum, km) => sum + km, 0);
    }

    sample(month, station) {
      const cell = month * this.stationIds.length + station;
      return { value: this.sampleMeans(cell), count: this.sampleCounts[cell], sign: this.sampleSigns[cell] };
    }

    monthName(month) {
      const [year, number] = this.months[month].split("-");
      return `${River.MONTHS[number - 1]} ${year}`;
    }
  }
  River.MONTHS = "January February March April May June July August September October November December".split(" ");

  class Frames {
    constructor(payload, river) {
      this.river = river;
      const [mean, margin, chance] = [reader(payload.mean), reader(payload.margin), unpack(payload.chance, Uint8Array)];
      const count = river.reaches;
      this.mean = (month, reach) => mean(month * count + reach);
      this.margin = (month, reach) => margin(month * count + reach);
      this.chance = (month, reach) => (isNaN(this.mean(month, reach)) ? NaN : chance[month * count + reach] % FAR_BIT);
      this.isFar = (month, reach) => chance[month * count + reach] >= FAR_BIT;
      this.totals = river.months.map((_, month) => this.totalsIn(month));
    }

    /** Kilometres of river: over the limit, between the two limits, without an estimate, and over but far from data. */
    totalsIn(month) {
      const { km, limits, reaches } = this.river;
      const totals = { over: 0, atRisk: 0, unknown: 0, far: 0 };
      for (let reach = 0; reach < reaches; reach++) {
        const mean = this.mean(month, reach);
        if (mean <= limits[0]) continue;
        totals[mean > limits[1] ? "over" : isNaN(mean) ? "unknown" : "atRisk"] += km[reach];
        if (!isNaN(mean) && this.isFar(month, reach)) totals.far += km[reach];
      }
      return totals;
    }

    /** The month with most river over the limits, or else the latest with an estimate. */
    get mostTellingMonth() {
      const weight = ({ over, atRisk, unknown }) => 2 * over + atRisk - unknown / 1000;
      return this.totals.reduce((best, totals, month) => (weight(totals) >= weight(this.totals[best]) ? month : best), 0);
    }

    /** Between two months, so that playback glides. */
    between(quantity, time, reach) {
      const month = Math.floor(time);
      const here = this[quantity](month, reach);
      if (time === month) return here;
      const value = here + (time - month) * (this[quantity](month + 1, reach) - here);
      return isNaN(value) ? this[quantity](Math.round(time), reach) : value;
    }
  }

  /** An element with text or other elements inside. Text never becomes markup. */
  function element(tag, properties = {}, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  }

  Object.assign(Reachwise, { River, Frames, element });
})();
