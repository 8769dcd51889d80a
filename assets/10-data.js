// The river and a fit's frames, unpacked from what the server sends. Dash loads these files in order of name.
window.Reachwise = {};

(() => {
  const MISSING = 65535;
  const FAR_BIT = 128;

  const ARRAYS = { float32: Float32Array, uint32: Uint32Array, uint16: Uint16Array, uint8: Uint8Array, int8: Int8Array };
  const LOST = "The server did not answer. Check that it is running.";

  /** Ask the server for a payload in the form of dashboard/service/packing.py. A failure's message is for the user. */
  async function fetchPacked(name, wanted) {
    const { requests_pathname_prefix: root } = JSON.parse(document.getElementById("_dash-config").textContent);
    const options = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(wanted) };
    const lost = () => Promise.reject(new Error(LOST));
    const response = await fetch(`${root}_map/${name}`, options).catch(lost);
    if (!response.ok) throw new Error(response.status === 422 ? await response.text() : "Something went wrong on the server.");
    const bytes = await response.arrayBuffer().catch(lost);
    const bodyStart = 4 + new DataView(bytes).getUint32(0, true);
    const revive = (_, value) => (value?.array ? new ARRAYS[value.array](bytes, bodyStart + value.start, value.length) : value);
    return { ...JSON.parse(new TextDecoder().decode(bytes.slice(4, bodyStart)), revive), bytes: bytes.byteLength };
  }

  /** A function from a position to its value, which is NaN where there is none. */
  function reader({ steps, perUnit }) {
    return (position) => (steps[position] === MISSING ? NaN : steps[position] / perUnit);
  }

  class River {
    constructor(payload) {
      Object.assign(this, payload);
      this.reaches = this.reachIds.length;
      this.totalKm = this.km.reduce((sum, km) => sum + km, 0);
    }
  }

  class Frames {
    constructor(payload, river) {
      Object.assign(this, { river, steps: payload.steps, subject: payload.subject });
      const [mean, margin, chance] = [reader(payload.mean), reader(payload.margin), payload.chance];
      const count = payload.steps.labels.length;
      this.mean = (month, reach) => mean(reach * count + month);
      this.margin = (month, reach) => margin(reach * count + month);
      this.chance = (month, reach) => (isNaN(this.mean(month, reach)) ? NaN : chance[reach * count + month] % FAR_BIT);
      this.isFar = (month, reach) => chance[reach * count + month] >= FAR_BIT;
      const { counts, signs, values } = payload.stations;
      const measured = reader(values);
      this.sample = (month, station) => {
        const cell = station * count + month;
        return { value: measured(cell), count: counts[cell], sign: signs[cell] };
      };
      this.totals = payload.steps.labels.map((_, month) => this.totalsIn(month));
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

    stepNearest(year) {
      const gaps = this.steps.years.map((middle) => Math.abs(middle - year));
      return gaps.indexOf(Math.min(...gaps));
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

  const capitalised = (text) => text[0].toUpperCase() + text.slice(1);

  Object.assign(Reachwise, { capitalised, River, Frames, element, fetchPacked });
})();
