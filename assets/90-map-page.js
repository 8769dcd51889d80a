// Joins the Map page's parts to each other and to Dash.
(() => {
  const { River, Frames, AssessedFrames, Unit, RiverLayer, Timeline, Refits, Pager, MapTools, Presenting } = Reachwise;
  const { address, status, byId, element, fetchPacked } = Reachwise;
  const setProps = (id, props) => dash_clientside.set_props(id, props);

  const scene = { river: null, frames: null, time: 0, selection: null, view: "lines", show: "mean", overlays: [] };
  const RULE_VIEWS = ["class", "fails", "change"];
  const WITHOUT_LIMITS = ["mean", "margin"];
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
    inParts: true,
    onAnswer(answer) {
      state.answer = answer;
      showAnswer();
    },
    onProblem: (message) => mounted.then(() => status.showMessages([], `${message} The map has not changed.`)),
    onBusy: () => showWait((state.done = 0)),
    onProgress: (done) => showWait((state.done = done)),
  });
  let layer, timeline, tools, pager, onMounted;
  const mounted = new Promise((resolve) => (onMounted = resolve));

  // Leaflet runs this for every map that dash-leaflet makes.
  function attach() {
    if (this.getContainer().id !== "map") return;
    this.whenReady(() => {
      layer = Reachwise.layer = new RiverLayer(this, scene, { onHover, onChoose, onPainted });
      timeline = new Timeline(byId("timeline"), scene, onTime);
      tools = new MapTools(layer, onChoose);
      new Presenting(layer, timeline);
      this.on("moveend", address.changed);
      byId("cancel-fit").addEventListener("click", cancel);
      onMounted();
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
    tools.showRiver(scene.river);
    timeline.pause();
    showAnswer();
  }

  /** Only nitrate has limits, and so chances, rules, outlines and a second unit. */
  function offerViews({ limits, substance }) {
    state.views ??= dash_component_api.getLayout("show").props.data;
    const offered = state.views
      .filter(({ value }) => limits.length || WITHOUT_LIMITS.includes(value))
      .map((view) => (view.value === "mean" ? { ...view, label: substance } : view));
    const { data, value } = dash_component_api.getLayout("show").props;
    if (JSON.stringify(offered) !== JSON.stringify(data))
      setProps("show", { data: offered, value: offered.some((view) => view.value === value) ? value : "mean" });
    byId("controls").classList.toggle("without-limits", !limits.length);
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

  function framesOf({ assessed, frames, request }) {
    if (!assessed) return new Frames(frames, scene.river, pager?.cellsFor(request, frames));
    pager?.forgetFrames();
    return new AssessedFrames(assessed, scene.river);
  }

  /** The step of the new frames that is nearest to the date on show. The season has no year, so the last one is kept. */
  function stepAfter(before) {
    const { frames } = scene;
    const linked = address.take("date");
    if (linked !== undefined) return frames.stepNearest(linked, "starts");
    if (!before) return frames.mostTellingStep;
    if (`${before.labels}` === `${frames.steps.labels}`) return null;
    let year = before.years[Math.round(scene.time)];
    if (before.playback !== "season") state.year = Math.floor(year);
    else if (state.year) year += state.year;
    else return frames.mostTellingStep;
    return frames.stepNearest(frames.steps.playback === "season" ? year % 1 : year);
  }

  /** The answer may come before its river, and then waits for it. */
  function showAnswer() {
    const { answer } = state;
    if (!answer || answer.request.dataset !== scene.river?.dataset) return;
    const before = scene.frames?.steps;
    Object.assign(scene, { frames: framesOf(answer), request: answer.request });
    restyle();
    const step = stepAfter(before);
    if (step !== null) timeline.setTime(step);
    arrive();
    timeline.drawTrack();
    status.showFit(answer);
    layer.paintNow();
    address.changed();
    announce();
  }

  /** Tell the other pages what is on the map, once Dash has started. */
  function announce() {
    if (!state.hasAsked || !scene.frames || state.announced === scene.frames) return;
    state.announced = scene.frames;
    byId("map-frame").dataset.shown = JSON.stringify(scene.request);
    // After the frame, since Dash takes longer over a change than the map does.
    requestAnimationFrame(() => setTimeout(() => setProps("shown", { data: scene.request })));
  }

  /** A row of a table asked for a date, which can be shown once the right frames are here. */
  function arrive() {
    if (!state.wantedYear || !scene.frames?.shows.includes("class")) return;
    timeline.jumpTo(scene.frames.stepNearest(state.wantedYear));
    state.wantedYear = null;
  }

  function showWait() {
    const isFitting = refits.isBusy || (state.isChoosing && (state.hasAsked || !scene.frames));
    const fitting = state.done ? `Mapping… ${Math.round(100 * state.done)}%` : "Fitting…";
    const isLoading = scene.frames && !scene.frames.holds(scene.time) && pager.isBusy;
    status.showWait(isFitting ? fitting : isLoading ? "Loading…" : null, isFitting && state.hasAsked && scene.frames);
  }

  /** Put every control back to the map that is on the screen. */
  function cancel() {
    const { dataset, rule, sinceFirst, playback = "all", ...model } = scene.request;
    refits.cancel();
    state.isCancelling = true;
    setProps("restore", { data: model });
    setProps("show", { value: scene.show });
    setProps("playback", { value: playback });
    if (rule) setProps("since", { value: sinceFirst ? "first" : "previous" });
    if (rule) setProps("map-rule", { value: typeof rule === "string" ? rule : "custom" });
  }

  function onPainted() {
    const { river, frames, selection, time } = scene;
    if (pager && layer.bounds) {
      const bounds = layer.bounds.map((edge, side) => edge - river.origin[side % 2]);
      if (frames) pager.follow(bounds, time, selection?.kind === "reach" ? selection.position : null);
      showWait();
    }
    byId("thinned").hidden = river.shareDrawn === 1;
    byId("map-frame").classList.toggle("moved", Boolean(layer.userHasMoved));
    if (!frames) return ["finding", "fit-line", "legend"].forEach((id) => byId(id).replaceChildren());
    if (state.legendIsStale || state.legendView !== layer.view)
      byId("legend").replaceChildren(...frames.legend(scene, layer.view));
    Object.assign(state, { legendIsStale: false, legendView: layer.view });
    const sentence = frames.finding(scene);
    if (byId("finding").textContent !== sentence) byId("finding").textContent = sentence;
    if (state.hover) showLines(byId("hover"), frames.describe(scene, state.hover));
    if (selection)
      showLines(byId("place-now"), [byId("date").textContent, ...frames.describe(scene, selection).slice(1)]);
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
    setProps("selection", { data: place });
    address.changed();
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

  function pagerOf(river) {
    return new Pager(river, {
      onArrival: () => layer.redraw({ moved: layer.view?.vertices !== river.vertices }),
      onProblem(message) {
        timeline.pause();
        status.showMessages([], `${message} Move the map or the date to try again.`);
        status.showWait(null);
      },
    });
  }

  const fetchRiver = (dataset) => fetchPacked("river", { dataset, inParts: true }).catch((error) => error);

  /** Resolves to whether the river can have no base map, as a fictional one cannot. */
  async function openRiver(dataset, fetching) {
    state.dataset = dataset;
    if (!dataset) return true;
    const [payload] = await Promise.all([fetching ?? fetchRiver(dataset), mounted]);
    if (dataset !== state.dataset) return true;
    if (payload instanceof Error) {
      status.showMessages([], payload.message);
      if (payload.isRefusal) address.lost(dataset);
      return true;
    }
    address.opened(dataset, payload.tag);
    Object.assign(scene, { river: new River({ ...payload, dataset }), frames: null, time: 0 });
    pager = payload.isLarge ? pagerOf(scene.river) : null;
    offerViews(payload);
    if (scene.selection) onChoose(null);
    showRiver();
    return payload.simulated;
  }

  function setOptions(view, show, overlays, unit, baseMap) {
    Object.assign(scene, { view, overlays });
    Object.assign(state, { show, unit, baseMap });
    restyle();
  }

  /** The first map is drawn as soon as there is a page for it, without waiting for Dash's callbacks. */
  Reachwise.firstMap = {
    fetch({ request, tag, unless, isSaved }) {
      this.isSaved = isSaved;
      const link = new URLSearchParams(location.search);
      if ((link.get("data") ?? tag) !== tag) return;
      const river = fetchRiver(request.dataset);
      state.firstRiver = openRiver(request.dataset, river);
      const isUsual = !isSaved && !unless.some((key) => link.has(key)) && !RULE_VIEWS.includes(link.get("show"));
      return Promise.all([river, isUsual && refits.ask({ ...request, df: {} })]);
    },
    setOptions: (propsOf) => setOptions(...["view", "show", "overlays", "unit"].map((id) => propsOf(id).value), false),
  };

  window.dash_clientside = Object.assign(window.dash_clientside ?? {}, {
    map: {
      openRiver(dataset) {
        const begun = dataset === state.dataset && state.firstRiver;
        state.firstRiver = null;
        return begun || openRiver(dataset);
      },
      setOptions,
      setChoosing(isChoosing) {
        state.isChoosing = isChoosing;
        showWait();
      },
      /** Returns whether the season and the trend cannot be played apart. */
      ask(choice, values, show, rule, since, playback, ids) {
        if (!choice) return true;
        const { automatic, hasSeasons, ...request } = choice;
        const isByRule = RULE_VIEWS.includes(show);
        if (isByRule) Object.assign(request, { rule, sinceFirst: since === "first" });
        else if (hasSeasons && playback !== "all") request.playback = playback;
        const isSet = ids.map(({ term }, i) => term in automatic && Math.abs(values[i] - automatic[term]) > 1e-6);
        const df = Object.fromEntries(ids.map(({ term }, i) => [term, values[i]]).filter((_, i) => isSet[i]));
        // After Cancel the sliders stand where they were until they are made again.
        state.isCancelling &&= !dash_clientside.callback_context.triggered.some(
          ({ prop_id }) => prop_id === "choice.data",
        );
        if (!state.isCancelling) refits.ask({ ...request, df });
        state.hasAsked = true;
        // New sliders need their df, even where the map stays as it is.
        requestAnimationFrame(() => {
          if (state.answer && refits.shown === refits.wanted) status.showFit(state.answer);
          announce();
        });
        return isByRule || !hasSeasons;
      },
      goTo(rows) {
        if (!rows?.length) return dash_clientside.no_update;
        const { kind, year, show } = rows[0].target;
        const place = placeNamed({ kind, id: rows[0][`${kind}_id`] });
        state.wantedYear = year;
        if (show && !RULE_VIEWS.includes(state.show)) setProps("show", { value: show });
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
