// Joins the Compare page to Dash: its controls make a question, and the server's answer goes on the stage.
(() => {
  const { address, element, fetchPacked } = Reachwise;
  const MOST_BYTES_KEPT = 40e6;
  const WITHOUT_DF = ["kriging", "map"];
  const ask = (name, question) => fetchPacked(`../_compare/${name}`, question);

  const kept = new Map();
  const state = { wanted: null, options: null, isBusy: false, leftOut: [] };
  let stage, linkedYear;

  /** What each tab asks, given a way to read the controls. Nothing means that its long work is not yet done. */
  const QUESTIONS = {
    maps: (value) => ({
      sides: ["a", "b"].map((side) =>
        Object.fromEntries(["method", "detail", "df", "date"].map((part) => [part, value(`${side}-${part}`)])),
      ),
    }),
    robustness: (value, { isRobustnessDone }) => isRobustnessDone && { extent: value("extent") },
    refit: (value) => ({
      change: Object.fromEntries(
        ["stations", "from", "to", "flows", "tributary", "factor"].map((part) => [part, value(part)]),
      ),
    }),
    ranking: (_, { ranked }) => ranked && { method: "additive", df: {}, change: { stations: [ranked.station_id] } },
    cut: (value) => ({ cut: { reach: value("mouth"), percent: value("percent") }, reach: value("mouth") }),
    profile: (value) => ({ reach: value("source") }),
  };

  async function answerTo(question) {
    const { reach, ...maps } = question;
    const [answer, path] = await Promise.all([
      remembered("maps", maps),
      reach && remembered("profile", { dataset: maps.dataset, reach }),
    ]);
    return Object.assign(answer, { question, path });
  }

  async function remembered(name, question) {
    const key = name + JSON.stringify(question);
    const answer = kept.get(key) ?? (await ask(name, question));
    kept.delete(key);
    let bytes = [...kept.values()].reduce((sum, own) => sum + own.bytes, answer.bytes);
    for (const [oldest, own] of kept) {
      if (bytes <= MOST_BYTES_KEPT) break;
      kept.delete(oldest);
      bytes -= own.bytes;
    }
    kept.set(key, answer);
    return answer;
  }

  /** One question at a time: those asked meanwhile collapse into the latest. */
  async function catchUp() {
    stage.busy.classList.toggle("on", (state.isBusy = true));
    for (let asked; state.wanted && asked !== state.wanted;) {
      asked = state.wanted;
      const answer = await answerTo(asked).catch((problem) => ({ problem }));
      if (asked !== state.wanted) continue;
      if (answer.problem) {
        stage.clear(stage.clock.river, stage.tab); // maps of another question would mislead
        stage.say([], answer.problem.message);
      } else {
        stage.show(answer, state.options);
      }
    }
    stage.busy.classList.toggle("on", (state.isBusy = false));
  }

  function onChoose({ kind, id, position }) {
    const { leftOut } = state;
    if (stage.tab === "refit" && kind === "station") {
      const value = leftOut.includes(id) ? leftOut.filter((other) => other !== id) : [...leftOut, id];
      dash_clientside.set_props("compare-stations", { value });
    } else if (["cut", "profile"].includes(stage.tab)) {
      const { view, scene } = stage.panes.all[0].layer;
      const beside = { x: view.stations[2 * position], y: view.stations[2 * position + 1] };
      const reach = kind === "reach" ? id : scene.river.reachIds[view.reachNear(beside, Infinity)];
      dash_clientside.set_props("compare-clicked", { data: { reach, at: Date.now() } }); // a repeat is a change too
    }
  }

  async function onSave(step) {
    try {
      const { csv } = await ask("changes", { ...stage.answer.question, step });
      const href = URL.createObjectURL(new Blob([csv], { type: "text/csv" }));
      element("a", { href, download: "verdict-changes.csv" }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
    } catch (problem) {
      stage.say([], problem.message);
    }
  }

  function markPreset(question) {
    const [a, b] = question.sides;
    const holdsFirst = a.date !== "slider";
    const settings = b.date === "slider" && `${[a.method, b.method, a.detail, b.detail, holdsFirst]}`;
    for (const button of document.querySelectorAll(".compare-presets button"))
      button.ariaPressed = `${JSON.parse(button.dataset.settings)}` === settings;
  }

  // The middle of the time slider's step, in years.
  address.hold("compare-time", {
    ofData: true,
    read: () => (stage ? stage.year : linkedYear)?.toFixed(2),
    parse: (text) => (/^\d{4}(\.\d+)?$/.test(text) ? Number(text) : undefined),
    seed: (year) => (linkedYear = year),
  });

  window.dash_clientside = Object.assign(window.dash_clientside ?? {}, {
    compare: {
      show(request, robustness, rankedRows) {
        const { river } = Reachwise.layer?.scene ?? {};
        if (!request || request.dataset !== river?.dataset) return;
        const { inputs } = dash_clientside.callback_context;
        const value = (name, prop = "value") => inputs[`compare-${name}.${prop}`];
        const tab = value("tab");
        stage = Reachwise.compare.stage ??= Object.assign(new Reachwise.compare.Stage({ onChoose, onSave }), {
          year: linkedYear,
        });
        const own = QUESTIONS[tab](value, { isRobustnessDone: Array.isArray(robustness), ranked: rankedRows[0]?.[0] });
        const { unit, ...fit } = request;
        if (river !== stage.clock.river) kept.clear();
        if (!own || tab !== stage.tab || river !== stage.clock.river) stage.clear(river, tab);
        const withStations = { maps: 2 * value("show-stations", "checked"), refit: 1, profile: 1 }[tab] ?? 0;
        state.options = { unit, limit: value("limit"), withStations };
        state.leftOut = value("stations");
        state.wanted = own && { ...fit, period: value("period"), ...own };
        if (tab === "maps") setTimeout(markPreset, 0, state.wanted);
        if (own && !state.isBusy) catchUp();
      },
      offerDetail: (method, detail) => [WITHOUT_DF.includes(method), WITHOUT_DF.includes(method) || detail !== "hand"],
    },
  });
})();
