// What the server sends, and small things that all the map's code uses. Dash loads these files in order of name.
window.Reachwise = {};

(() => {
  const MISSING = 65535;

  const ARRAYS = {
    float32: Float32Array,
    uint32: Uint32Array,
    uint16: Uint16Array,
    uint8: Uint8Array,
    int8: Int8Array,
  };
  const LOST = "The server did not answer. Check that it is running.";

  /** The address of one of the server's routes, under any prefix. */
  const route = (path) =>
    JSON.parse(document.getElementById("_dash-config").textContent).requests_pathname_prefix + path;

  /** Ask the server for a payload in the form of dashboard/service/packing.py. A failure's message is for the user. */
  async function fetchPacked(name, wanted, signal, folder = "_map") {
    const options = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(wanted) };
    const lost = () => Promise.reject(new Error(LOST));
    const response = await fetch(route(`${folder}/${name}`), { ...options, signal }).catch(lost);
    if (response.status === 422) throw Object.assign(new Error(await response.text()), { isRefusal: true });
    if (!response.ok) throw new Error("Something went wrong on the server.");
    return unpack(await response.arrayBuffer().catch(lost));
  }

  function unpack(bytes) {
    const bodyStart = 4 + new DataView(bytes).getUint32(0, true);
    const revive = (_, value) =>
      value?.array ? new ARRAYS[value.array](bytes, bodyStart + value.start, value.length) : value;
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
      // Of a large river only some reaches are drawn: this share of those in view.
      this.drawn ??= Uint32Array.from(this.reachIds.keys());
      this.shareDrawn = 1;
      this.totalKm = this.km.reduce((sum, km) => sum + km, 0);
    }
  }

  /** What every kind of frames has. `casing` is 2 for a reach over the limit or likely to fail, and 1 for one near it. */
  class Timed {
    /** Whether the values at this time, and for this reach if one is named, have come from the server. */
    holds() {
      return true;
    }

    /** Kilometres of river with each casing, without an estimate, and in the finding but far from data. */
    totalsIn(step) {
      const { km, reaches, limits } = this.river;
      const totals = { over: 0, atRisk: 0, unknown: 0, far: 0 };
      for (let reach = 0; reach < reaches; reach++) {
        const casing = this.casing(step, reach);
        const isUnknown = !casing && isNaN(this.mean(step, reach));
        if (casing) totals[casing === 2 ? "over" : "atRisk"] += km[reach];
        if (isUnknown) totals.unknown += km[reach];
        else if ((casing || !limits.length) && this.isFar(step, reach)) totals.far += km[reach];
      }
      return totals;
    }

    /** The step with most river over the limits, or else the latest with an estimate. */
    get mostTellingStep() {
      const weight = ({ over, atRisk, unknown }) => 2 * over + atRisk - unknown / 1000;
      return this.totals.reduce((best, totals, step) => (weight(totals) >= weight(this.totals[best]) ? step : best), 0);
    }

    /** By the steps' middles, or by their "starts". */
    stepNearest(year, by = "years") {
      const gaps = this.steps[by].map((own) => Math.abs(own - year));
      return gaps.indexOf(Math.min(...gaps));
    }
  }

  /** The answers most recently used, up to a total of their bytes. */
  class Kept extends Map {
    constructor(mostBytes) {
      super();
      this.mostBytes = mostBytes;
    }

    keep(key, answer) {
      this.delete(key);
      let bytes = [...this.values()].reduce((sum, own) => sum + own.bytes, answer.bytes);
      for (const [oldest, own] of this) {
        if (bytes <= this.mostBytes) break;
        this.delete(oldest);
        bytes -= own.bytes;
      }
      this.set(key, answer);
      return answer;
    }
  }

  function saveFile(blob, download) {
    const href = URL.createObjectURL(blob);
    element("a", { href, download }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }

  /** An element with text or other elements inside. Text never becomes markup. */
  function element(tag, properties = {}, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  }

  const byId = (id) => document.getElementById(id);
  const capitalised = (text) => text[0].toUpperCase() + text.slice(1);

  Object.assign(Reachwise, {
    byId,
    capitalised,
    River,
    Timed,
    Kept,
    reader,
    element,
    route,
    fetchPacked,
    unpack,
    saveFile,
  });
})();
