// The Export dialog: what it offers for the map on the screen, what it asks the server for, and saving the file.
(() => {
  const { byId, capitalised, saveFile } = Reachwise;
  const PANELS = 6;
  let lastAsked, lastSaved;

  /** The same time of year at even gaps through the record, or else steps at even gaps. */
  function spreadDates({ labels, noun }, step) {
    const stride = noun === "month" && labels.length >= 24 ? 12 : 1;
    const alike = [...labels.keys()].filter((other) => other % stride === step % stride);
    const picks = Array.from({ length: PANELS }, (_, i) => alike[Math.round((i * (alike.length - 1)) / (PANELS - 1))]);
    return [...new Set(picks)].map(String);
  }

  async function fetchAndSave(wanted) {
    const options = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(wanted) };
    const response = await fetch(Reachwise.route("_export"), options).catch(() => null);
    const file = response?.ok && (await response.blob().catch(() => null));
    if (!file) {
      const text = response?.status === 422 ? await response.text() : "The file did not arrive. Export it again.";
      const props = { children: text, className: "problem", role: "alert" };
      const problem = { namespace: "dash_html_components", type: "Div", props };
      return dash_clientside.set_props("export-job", { children: problem });
    }
    saveFile(file, response.headers.get("Content-Disposition").match(/"(.*)"/)[1]);
  }

  document.addEventListener("click", ({ target }) => target.id === "export-again" && fetchAndSave(lastSaved));

  window.dash_clientside = Object.assign(window.dash_clientside ?? {}, {
    exporting: {
      /** Once opened the dialog stays mounted, so that its work goes on when it is closed. */
      open(_clicks, datesBefore, chosenBefore) {
        document.querySelector("#play.playing")?.click();
        const view = Reachwise.currentView();
        if (!view) return [true, true, "There is no map to export yet.", "all", true, "1", [], []];
        const { steps } = Reachwise.layer.scene.frames;
        const dates = steps.labels.map((label, step) => ({ value: `${step}`, label: capitalised(label) }));
        const isSame = JSON.stringify(dates) === JSON.stringify(datesBefore) && chosenBefore?.length;
        const area = view.isWholeRiver ? "the whole river" : "the part that you zoomed to";
        return [
          true,
          true,
          `Pictures follow the Map page: ${steps.labels[view.step]}, as ${view.view}, for ${area}.`,
          view.playback,
          steps.noun !== "month" || steps.labels.length < 12,
          byId("speed").value,
          dates,
          isSame ? chosenBefore : spreadDates(steps, view.step),
        ];
      },
      seasonHasNoYears: (playback) => [0, 1].map(() => playback === "season"),
      ask(_clicks, shown, rule, size, playback, speed, dates, years, offeredYears) {
        const { kind, format } = dash_clientside.callback_context.triggered_id;
        const view = Reachwise.currentView();
        if (!view) return {};
        const [isFilm, isPicture] = [kind === "animation", kind === "map" || kind === "panel"];
        // An end that was left alone stays open, since a winter or a rule's period can lie across it.
        const ends = [offeredYears[0]?.[0], offeredYears[0]?.at(-1)];
        const span = ends.map((end, i) => years[isFilm ? i : i + 2]).map((year, i) => (year === ends[i] ? null : year));
        const hasYears = kind === "predictions" || (isFilm && playback !== "season");
        const hasStep = kind === "map" || (format === "gpkg" && view.playback === "all" && !shown?.rule);
        lastAsked = document.activeElement;
        return {
          kind,
          format,
          shown,
          rule: shown?.rule ?? (kind === "report" ? rule : "eu"),
          view: { ...view, bounds: view.isWholeRiver ? null : view.bounds, ...(isFilm && { playback }) },
          steps: kind === "panel" ? dates : hasStep ? [view.step] : [],
          years: hasYears ? span : [null, null],
          size: isFilm || isPicture ? size : "auto",
          speed: isFilm ? speed : 1,
          at: Date.now(), // so that asking twice saves twice
        };
      },
      /** The choices are disabled during the work, so the focus goes to Cancel and then comes back. */
      whileBusy(state) {
        const isBusy = Boolean(state && !state.isCancelled);
        if (isBusy !== byId("export-choices").disabled)
          setTimeout(() => (isBusy ? byId("export-job-status-button") : lastAsked)?.focus(), 150);
        return isBusy;
      },
      save(status, wanted) {
        if (status?.props.className !== "waiting" || wanted.at === lastSaved?.at) return;
        fetchAndSave((lastSaved = wanted));
      },
    },
  });
})();
