// Functions that the tables' column definitions can name.
window.dashAgGridFunctions = {
  inOrderOf(words) {
    const rank = (word) => (words.includes(word) ? words.indexOf(word) : words.length);
    return (one, other) => rank(one) - rank(other);
  },
  /** A number that rounds to zero has no sign. */
  shown: (value, format) => (value == null ? "" : format(value).replace(/^[+−](?=[0.]+$)/, "")),
  /** Chances are simulated, so none is shown as certain. */
  shownChance: (p) => (p == null ? "" : p < 0.01 ? "<1%" : p > 0.99 ? ">99%" : `${Math.round(100 * p)}%`),
  /** Tab leaves the table, and the arrows move within it. Otherwise Tab would visit every cell. */
  leaveByTab: () => false,
};
