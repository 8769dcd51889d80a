// Functions that the tables' column definitions can name.

/** @param {string[]} words @returns {(one: string, other: string) => number} */
export function inOrderOf(words) {
  /** @param {string} word */
  const rank = (word) => (words.includes(word) ? words.indexOf(word) : words.length);
  return (one, other) => rank(one) - rank(other);
}

/** A number that rounds to zero has no sign. @param {number?} value @param {(value: number) => string} format */
export const shown = (value, format) => (value == null ? "" : format(value).replace(/^[+−](?=[0.]+$)/, ""));

/** Tab leaves the table, and the arrows move within it. Otherwise Tab would visit every cell. */
export const leaveByTab = () => false;
