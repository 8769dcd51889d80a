// Joins the Map page's parts to each other and to Dash.
(() => {
  const { River, Frames, AssessedFrames, Unit, RiverLayer, Timeline, Refits, address, element, fetchPacked } =
    Reachwise;
  const byId = (id) => document.getElementById(id);
  const setData = (id, data) => dash_clientside.set_props(id, { data });

  const scene = { river: null, frames: null, time: 0, selection: null, view: "lines", show: "mean", overlays: [] };
  const RULE_VIEWS = ["class", "fails", "change"];
  const state = {
    show: "mean",
    unit: "NO3",
    baseMap: false,
    answer: null,
    hover: null,
    isChoosing: false,
    legendIsStale: true,
  };
  const refits = new Refits({
    onAnswer(answer) {
      state.answer = answer;
      showAnswer();
    },
    onProblem: (message) => showMessages([], `${message} The map has not changed.`),
    onBusy: showBusy,
  });
  let layer, timeline;

  // Leaflet runs this for every map that dash-leaflet makes.
  function attach() {
    this.whenReady(() => {
      layer = Reachwise.layer = new RiverLayer(this, scene, { onHover, onChoose, onPainted });
      timeline = new Timeline(byId("timeline"), scene, onTime);
      this.on("moveend", address.changed);
      if (scene.river) showRiver();
    });
  }
  L.Map.addInitHook(attach);

  function onTime(isInFrame) {
    if (isInFrame) return layer.paintNow();
    layer.redraw();
    address.changed();
  }

  /** The place with this kind and id, or null if the river has none. */
  function placeNamed({ kind, id }) {
    const position = scene.river[`${kind}Ids`].indexOf(id);
    return position < 0 ? null : { kind, id, position };
  }

  function showRiver() {
    const [at, place] = [address.take("at"), address.take("place")];
    layer.showWholeRiver();
    if (at) layer.moveTo(at);
    if (place) onChoose(placeNamed(place));
    timeline.pause();
    showAnswer();
  }

  function restyle() {
    if (!scene.frames) return;
    // A view that needs other frames waits for them.
    if (scene.frames.shows.includes(state.show)) scene.show = state.show;
    else if (!scene.frames.shows.includes(scene.show)) scene.show = scene.frames.shows[0];
    scene.scale = scene.frames.scaleFor(scene.show);
    scene.unit = new Unit(state.unit, scene.river);
    const [atRisk, over] = scene.frames.casingLabels(scene.unit);
    byId("over-40-label").textContent = `Outline ${atRisk}`;
    byId("over-50-label").textContent = `Outline ${over}`;
    byId("controls").classList.toggle("by-rule", RULE_VIEWS.includes(state.show));
    byId("controls").classList.toggle("by-change", state.show === "change");
    layer.showBaseMap(state.baseMap && !scene.river.simulated);
    state.legendIsStale = true;
    layer.redraw();
  }

  /** The answer may come before its river, and then waits for it. */
  function showAnswer() {
    const { answer } = state;
    if (!layer || !answer || answer.request.dataset !== scene.river?.dataset) return;
    const before = scene.frames?.steps;
    scene.frames = answer.assessed
      ? new AssessedFrames(answer.assessed, scene.river)
      : new Frames(answer.frames, scene.river);
    scene.request = answer.request;
    restyle();
    const linked = address.take("date");
    if (linked) timeline.jumpTo(scene.frames.stepNearest(linked, "starts"));
    else if (!before) timeline.jumpTo(scene.frames.mostTellingStep);
    else if (`${before.labels}` !== `${scene.frames.steps.labels}`)
      timeline.jumpTo(scene.frames.stepNearest(before.years[Math.round(scene.time)]));
    arrive();
    timeline.drawTrack();
    byId("fit-line").textContent = byId("fit-line").title = answer.line;
    byId("about-fit").replaceChildren(...answer.notes.map((note) => element("li", {}, note)));
    showMessages(answer.warnings);
    for (const slider of document.querySelectorAll(".df-slider")) {
      const df = answer.df[slider.dataset.term];
      slider.querySelector("button").classList.toggle("set", slider.dataset.term in answer.request.df);
      slider.querySelector(".df").textContent =
        df === undefined
          ? ""
          : slider.dataset.term === "mixture"
            ? `${Math.round(100 * df)}%`
            : `${df.toFixed(df < 100 ? 1 : 0)} df`;
    }
    state.legendIsStale = true;
    layer.paintNow();
    byId("map-frame").dataset.shown = JSON.stringify(answer.request);
    address.changed();
    // After the frame, since Dash takes longer over a change than the map does.
    requestAnimationFrame(() => setTimeout(() => setData("shown", state.answer.request)));
  }

  /** A row of a table asked for a date, which can be shown once the right frames are here. */
  function arrive() {
    if (!state.wantedYear || !scene.frames?.shows.includes("class")) return;
    timeline.jumpTo(scene.frames.stepNearest(state.wantedYear));
    state.wantedYear = null;
  }

  function showMessages(warnings, problem) {
    const boxes = warnings.map((text) => element("div", { className: "warning" }, text));
    const gathered =
      boxes.length > 2
        ? [
            element(
              "details",
              { className: "warning" },
              element("summary", {}, `${warnings[0]} (${boxes.length - 1} more)`),
              ...boxes.slice(1),
            ),
          ]
        : boxes;
    byId("fit-messages").replaceChildren(
      ...(problem ? [element("div", { className: "problem", role: "alert" }, problem)] : gathered),
    );
  }

  function showBusy() {
    byId("busy")?.classList.toggle("on", Boolean(state.isChoosing || refits.isBusy));
  }

  function onPainted() {
    if (!scene.frames) return ["finding", "fit-line", "legend"].forEach((id) => byId(id).replaceChildren());
    if (state.legendIsStale || state.legendView !== layer.view)
      byId("legend").replaceChildren(...scene.frames.legend(scene, layer.view));
    Object.assign(state, { legendIsStale: false, legendView: layer.view });
    const sentence = scene.frames.finding(scene);
    if (byId("finding").textContent !== sentence) byId("finding").textContent = sentence;
    if (state.hover) showLines(byId("hover"), scene.frames.describe(scene, state.hover));
    if (scene.selection) {
      showLines(byId("place-now"), [
        byId("date").textContent,
        ...scene.frames.describe(scene, scene.selection).slice(1),
      ]);
    }
  }

  function showLines(container, [heading, ...lines]) {
    container.replaceChildren(element("strong", {}, heading), ...lines.map((line) => element("div", {}, line)));
  }

  function onHover(place, point) {
    const box = byId("hover");
    state.hover = place &&= scene.frames && place;
    box.hidden = !place;
    layer.map.getContainer().classList.toggle("pointing", Boolean(place));
    if (!place) return;
    showLines(box, scene.frames.describe(scene, place));
    const beside = (at, size, room) => (at + size + 24 > room ? Math.max(at - size - 14, 0) : at + 14);
    const room = layer.map.getSize();
    box.style.translate = `${beside(point.x, box.offsetWidth, room.x)}px ${beside(point.y, box.offsetHeight, room.y)}px`;
  }

  function onChoose(place) {
    scene.selection = place;
    setData("selection", place);
    address.changed();
    if (!layer) return;
    onHover(null);
    layer.redraw();
  }

  /** What is on the screen, or null before the first map. `step` counts the steps of `playback`. */
  Reachwise.currentView = () =>
    scene.frames && {
      step: Math.round(scene.time),
      playback: scene.request.playback ?? "all",
      show: scene.show,
      view: scene.view,
      overlays: scene.overlays,
      unit: state.unit,
      bounds: layer.bounds,
      isWholeRiver: !layer.userHasMoved,
    };

  function riverFailed(dataset, { message, isRefusal }) {
    showMessages([], message);
    if (isRefusal) address.lost(dataset);
  }

  window.dash_clientside = Object.assign(window.dash_clientside ?? {}, {
    map: {
      async openRiver(dataset) {
        state.dataset = dataset;
        const payload =
          dataset && (await fetchPacked("river", dataset).catch((failure) => riverFailed(dataset, failure)));
        if (!payload || dataset !== state.dataset) return true;
        address.opened(dataset, payload.tag);
        Object.assign(scene, { river: new River({ ...payload, dataset }), frames: null, time: 0 });
        if (scene.selection) onChoose(null);
        if (layer) showRiver();
        return payload.simulated; // a fictional river has no base map
      },
      setChoosing(isChoosing) {
        state.isChoosing = isChoosing;
        showBusy();
      },
      setOptions(view, show, overlays, unit, baseMap) {
        Object.assign(scene, { view, overlays });
        Object.assign(state, { show, unit, baseMap });
        restyle();
      },
      ask(choice, values, show, rule, since, ids) {
        if (!choice) return;
        const { automatic, ...request } = choice;
        if (RULE_VIEWS.includes(show)) Object.assign(request, { rule, sinceFirst: since === "first" });
        const isSet = ids.map(({ term }, i) => term in automatic && Math.abs(values[i] - automatic[term]) > 1e-6);
        refits.ask({
          ...request,
          df: Object.fromEntries(ids.map(({ term }, i) => [term, values[i]]).filter((_, i) => isSet[i])),
        });
      },
      goTo(rows) {
        if (!rows?.length) return dash_clientside.no_update;
        const { kind, year, show } = rows[0].target;
        const place = placeNamed({ kind, id: rows[0][`${kind}_id`] });
        state.wantedYear = year;
        if (show && !RULE_VIEWS.includes(state.show)) dash_clientside.set_props("show", { value: show });
        arrive();
        byId("link-map").click();
        onChoose(place);
        if (place) layer.reveal(place);
        return [];
      },
      reset: (clicks, marks) => (clicks ? marks[0].value : dash_clientside.no_update),
      closePlace: () => onChoose(null),
    },
  });
})();
