// Functions that the tables' column definitions can name.
window.dashAgGridFunctions = {
  inOrderOf(words) {
    const rank = (word) => (words.includes(word) ? words.indexOf(word) : words.length);
    return (one, other) => rank(one) - rank(other);
  },
};
