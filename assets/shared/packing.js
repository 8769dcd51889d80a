// Reads what dashboard/results/packing.py writes.
/** @typedef {{ steps: Uint16Array, perUnit: number }} Quantised */

const MISSING = 65535;
const ARRAYS = {
  float32: Float32Array,
  uint32: Uint32Array,
  int32: Int32Array,
  uint16: Uint16Array,
  uint8: Uint8Array,
  int8: Int8Array,
};

/** @template Payload @param {ArrayBuffer} bytes @returns {Payload & { bytes: number }} */
export function unpack(bytes) {
  const bodyStart = 4 + new DataView(bytes).getUint32(0, true);
  /** @param {string} _ @param {{ array?: keyof typeof ARRAYS, start: number, length: number } | null} value */
  const revive = (_, value) =>
    value?.array ? new ARRAYS[value.array](bytes, bodyStart + value.start, value.length) : value;
  return { ...JSON.parse(new TextDecoder().decode(bytes.slice(4, bodyStart)), revive), bytes: bytes.byteLength };
}

/**
 * For rows × `count` steps: a function from a step and a row to the value, which is NaN where there is none.
 * @param {Quantised} values @param {number} count @returns {(step: number, row: number) => number}
 */
export function reader({ steps, perUnit }, count) {
  return (step, row) => (steps[row * count + step] === MISSING ? NaN : steps[row * count + step] / perUnit);
}
