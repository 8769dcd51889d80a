// Moving between pages.
window.dash_clientside = Object.assign(window.dash_clientside ?? {}, {
  shell: {
    /** Whether each page is hidden, and then each link's class. An unknown address shows the first page. */
    showPage(address, ...paths) {
      const current = Math.max(paths.indexOf(address), 0);
      return [...paths.map((_, i) => i !== current), ...paths.map((_, i) => (i === current ? "current" : ""))];
    },
    /** A page's work starts only when the page is open and what it describes has changed. */
    whenOpen(isHidden, choice, unit, ...rest) {
      if (isHidden || !choice) return dash_clientside.no_update;
      const [described, rule] = rest.reverse();
      const { automatic, sinceFirst, rule: mapRule, ...fit } = choice;
      const request = { ...fit, unit, rule };
      return JSON.stringify(request) === JSON.stringify(described) ? dash_clientside.no_update : request;
    },
    /** The Map and Assessment pages each have a list of rules, and the two stay in step. */
    chooseRule(onPage, onMap, statistic, percentile, comparison, threshold, unit, years) {
      const name = dash_clientside.callback_context.triggered_id === "map-rule" ? onMap : onPage;
      const rule = name === "custom" ? { statistic, percentile, comparison, threshold, unit, years } : name;
      return [rule, name, name, name !== "custom", statistic !== "percentile"];
    },
  },
});
