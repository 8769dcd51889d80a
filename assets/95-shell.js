// Starting, and moving between pages.

/** Starts Dash, whose first second of work would hold up any answer that had not come by then. */
Reachwise.start = async (first) => {
  const LONGEST_WAIT_MS = 400;
  const { address, firstMap } = Reachwise;
  if (first)
    await Promise.race([firstMap.fetch(first), new Promise((resolve) => setTimeout(resolve, LONGEST_WAIT_MS))]);
  // The link goes into the layout before anything is drawn, so no callback ever sees another view.
  new DashRenderer({ layout_post: (layout) => firstMap.setOptions(address.restore(layout)) });
  // Chromium would ask the server for the icon again at every change of address.
  const icon = document.querySelector("link[rel=icon]");
  const inline = (svg) => (icon.href = `data:image/svg+xml,${encodeURIComponent(svg)}`);
  fetch(icon.href).then((response) => response.text().then(inline), console.warn);
};

window.dash_clientside = Object.assign(window.dash_clientside ?? {}, {
  shell: {
    /** Whether each page is hidden, and then each link's class. An unknown address shows the first page. */
    showPage(address, ...paths) {
      const bare = (path) => path?.replace(/\/$/, "");
      const current = Math.max(paths.map(bare).indexOf(bare(address)), 0);
      const links = [...document.querySelectorAll("header nav a")];
      links.forEach((link, i) => (link.ariaCurrent = i === current ? "page" : null));
      document.title = `${links[current].textContent} · Reachwise`;
      Reachwise.address.changed();
      return [...paths.map((_, i) => i !== current), ...paths.map((_, i) => (i === current ? "current" : ""))];
    },
    writeAddress: () => Reachwise.address.changed(),
    /** A page's work starts only when the page is open and what it describes has changed. */
    whenOpen(isHidden, choice, unit, ...rest) {
      if (isHidden || !choice) return dash_clientside.no_update;
      const [described, rule] = rest.reverse();
      const { automatic, hasSeasons, sinceFirst, rule: mapRule, playback, ...fit } = choice;
      const request = { ...fit, unit, rule };
      return JSON.stringify(request) === JSON.stringify(described) ? dash_clientside.no_update : request;
    },
    /** The Map and Assessment pages each have a list of rules, and the two stay in step. */
    chooseRule(onPage, onMap, statistic, percentile, comparison, threshold, unit, years) {
      const name = dash_clientside.callback_context.triggered_id === "assessment-rule" ? onPage : onMap;
      const rule = name === "custom" ? { statistic, percentile, comparison, threshold, unit, years } : name;
      return [rule, name, name, name !== "custom", statistic !== "percentile"];
    },
  },
});
