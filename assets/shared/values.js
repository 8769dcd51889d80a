// Small functions of numbers, text and plain data.

/** @param {number} value @param {number} low @param {number} high */
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** @param {string} text */
export const capitalised = (text) => text[0].toUpperCase() + text.slice(1);

/** @param {unknown} one @param {unknown} other */
export const isSame = (one, other) => JSON.stringify(one) === JSON.stringify(other);

/** @param {unknown} error */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));

/**
 * Of the positions under `count`, the one at the least distance, or -1 if none is within reach.
 * @param {number} count @param {(position: number) => number} distanceOf @param {number} within
 */
export function nearest(count, distanceOf, within = Infinity) {
  let [best, least] = [-1, within];
  for (let position = 0; position < count; position++) {
    const distance = distanceOf(position);
    if (distance < least) [best, least] = [position, distance];
  }
  return best;
}
