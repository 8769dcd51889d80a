// Joins the Compare page to Dash: its controls make a question, and the server's answer goes on the stage.
(() => {
  const { River, Kept, address, fetchPacked, saveFile } = Reachwise;
  const MOST_BYTES_KEPT = 40e6;
  const WITHOUT_DF = ["kriging", "map"];
  const ask = (name, question, signal) => fetchPacked(name, question, signal, "_compare");
  const PATIENCE_MS = 2000;

  const kept = new Kept(MOST_BYTES_KEPT);
  const state = { wanted: null, options: null, waiting: null, turn: 0, leftOut: [] };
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
    return kept.keep(key, kept.get(key) ?? (await ask(name, question, state.waiting.signal)));
  }

  /** One question at a time: those asked meanwhile collapse into the latest. Only a slow one is given up for it. */
  async function catchUp() {
    if (state.waiting) return void (performance.now() - state.since > PATIENCE_MS && state.waiting.abort());
    stage.busy.classList.add("on");
    for (let asked; state.wanted && asked !== state.wanted;) {
      asked = state.wanted;
      Object.assign(state, { waiting: new AbortController(), since: performance.now() });
      const answer = await answerTo(asked).catch((problem) => ({ problem }));
      if (asked !== state.wanted) continue;
      if (!answer.problem) {
        stage.show(answer, state.options);
        continue;
      }
      stage.clear(stage.clock.river, stage.tab); // maps of another question would mislead
      if (state.waiting.signal.aborted) stage.sayCancelled(catchUp);
      else stage.say([], answer.problem.message);
    }
    state.waiting = null;
    stage.busy.classList.remove("on");
  }

  /** The Map page's river, unless that page holds only the part in its own view. */
  async function riverOf(dataset) {
    const { river } = Reachwise.layer?.scene ?? {};
    if (river?.dataset !== dataset) return null;
    if (!river.isLarge) return river;
    if (state.large?.dataset !== dataset) {
      const whole = fetchPacked("river", dataset).then((payload) => new River({ ...payload, dataset }));
      state.large = { dataset, whole };
    }
    return state.large.whole;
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
      saveFile(new Blob([csv], { type: "text/csv" }), "verdict-changes.csv");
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
      async show(request, robustness, rankedRows) {
        const [{ inputs }, turn] = [dash_clientside.callback_context, ++state.turn];
        const value = (name, prop = "value") => inputs[`compare-${name}.${prop}`];
        const tab = value("tab");
        if (!request) return;
        if (!stage) {
          stage = new Reachwise.compare.Stage({ onChoose, onSave, onCancel: () => state.waiting?.abort() });
          Reachwise.compare.stage = Object.assign(stage, { year: linkedYear });
        }
        const river = await riverOf(request.dataset).catch(({ message }) => {
          state.large = null;
          stage.say([], message);
        });
        if (!river || turn !== state.turn) return;
        const own = QUESTIONS[tab](value, { isRobustnessDone: Array.isArray(robustness), ranked: rankedRows[0]?.[0] });
        const { unit, ...fit } = request;
        if (river !== stage.clock.river) kept.clear();
        if (!own || tab !== stage.tab || river !== stage.clock.river) stage.clear(river, tab);
        const withStations = { maps: 2 * value("show-stations", "checked"), refit: 1, profile: 1 }[tab] ?? 0;
        state.options = { unit, limit: value("limit"), withStations };
        state.leftOut = value("stations");
        state.wanted = own && { ...fit, period: value("period"), ...own };
        if (tab === "maps") setTimeout(markPreset, 0, state.wanted);
        catchUp();
      },
      offerDetail: (method, detail) => [WITHOUT_DF.includes(method), WITHOUT_DF.includes(method) || detail !== "hand"],
    },
  });
})();
