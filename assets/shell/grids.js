// Functions that the tables' column definitions can name.

/** @param {string[]} words @returns {(one: string, other: string) => number} */
export function inOrderOf(words) {
  /** @param {string} word */
  const rank = (word) => (words.includes(word) ? words.indexOf(word) : words.length);
  return (one, other) => rank(one) - rank(other);
}

/** A number that rounds to zero has no sign. @param {number?} value @param {(value: number) => string} format */
export const shown = (value, format) => (value == null ? "" : format(value).replace(/^[+−](?=[0.]+$)/, ""));

/** Chances are simulated, so none is shown as certain. @param {number?} p */
export const shownChance = (p) => (p == null ? "" : p < 0.01 ? "<1%" : p > 0.99 ? ">99%" : `${Math.round(100 * p)}%`);

/** Tab leaves the table, and the arrows move within it. Otherwise Tab would visit every cell. */
export const leaveByTab = () => false;
