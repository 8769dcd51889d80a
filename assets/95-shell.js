// Moving between pages.
window.dash_clientside = Object.assign(window.dash_clientside ?? {}, {
  shell: {
    /** Whether each page is hidden, and then each link's class. An unknown address shows the first page. */
    showPage(address, ...paths) {
      const current = Math.max(paths.indexOf(address), 0);
      return [...paths.map((_, i) => i !== current), ...paths.map((_, i) => (i === current ? "current" : ""))];
    },
    /** A page's work starts only when the page is open and what it describes has changed. */
    whenOpen(isHidden, choice, unit, described) {
      if (isHidden || !choice) return dash_clientside.no_update;
      const { automatic, ...request } = { ...choice, unit };
      return JSON.stringify(request) === JSON.stringify(described) ? dash_clientside.no_update : request;
    },
  },
});
