// Shows the Compare page's answers: the finding, maps, legends, profile and list, all at the time slider's date.
(() => {
  const { Timeline, Unit, byId, element, capitalised, km, key } = Reachwise;
  const { SideFrames, DifferenceFrames, RangeFrames, Panes, Profile, amount, sentence } = Reachwise.compare;
  const MOST_ROWS = 50;
  // For each tab: the panes' titles, and what the finding calls maps A and B.
  const TITLES = {
    maps: ["A", "B", "Difference"],
    robustness: ["Automatic df", "Over the range of df"],
    refit: ["A, as it is", "B, changed", "Difference"],
    ranking: ["A, all stations", "B, without one", "Difference"],
    cut: ["A, as it is", "B, after the cut", "Difference"],
    profile: ["Map"],
  };
  const NAMES = {
    maps: ["map A", "map B"],
    refit: ["the map as it is", "the changed map"],
    ranking: ["the full map", "the map without this station"],
  };

  class Stage {
    clock = { river: null, frames: null, time: 0 };
    frames = [];

    /** `onChoose` hears of a click on a map, and `onSave` of a request for the list at a step. */
    constructor({ onChoose, onSave, onCancel }) {
      this.onSave = onSave;
      this.finding = element("p", { id: "compare-finding" });
      this.basis = element("p", { className: "explanation" });
      this.messages = element("div", { className: "messages" });
      this.hover = element("div", { id: "compare-hover", hidden: true });
      this.busy = element(
        "div",
        { id: "compare-busy", role: "status" },
        element("span", { className: "spinner" }),
        "Fitting…",
        element("button", { type: "button", className: "button", onclick: onCancel }, "Cancel"),
      );
      const [tools, grid] = [element("div", { className: "tools" }), element("div", { id: "compare-panes" })];
      const headline = element("div", { id: "compare-headline" }, element("div", {}, this.finding, this.basis), tools);
      byId("compare-view").replaceChildren(headline, this.messages, grid, this.hover, this.busy);
      this.panes = new Panes(grid, 3, {
        onHover: (...parts) => this.onHover(...parts),
        onChoose: (place) => {
          this.panes.select(place);
          if (place) onChoose(place);
        },
      });
      tools.append(...this.panes.buttons);
      this.legends = ["maps", "classes"].map((kind) => element("div", { className: `compare-legend ${kind}` }));
      this.profile = new Profile((position) => this.panes.select({ kind: "reach", position }));
      grid.append(...this.legends, this.profile.element);
      this.timeline = new Timeline(
        byId("compare-timeline"),
        this.clock,
        (isInFrame) => this.onTime(isInFrame),
        "compare-",
      );
    }

    get step() {
      return Math.round(this.clock.time);
    }

    /** Make room for a tab's panes, and show the bare river until its answer comes. */
    clear(river, tab) {
      if (river !== this.clock.river) {
        this.year = this.clock.river ? null : this.year;
        this.panes.setRiver((this.clock.river = river));
      }
      this.timeline.pause();
      Object.assign(this, { tab, frames: [], answer: null, pointed: null });
      this.clock.frames = null;
      Object.assign(byId("compare").dataset, { tab, shown: "", limits: river.limits.length });
      this.panes.all.forEach((pane, which) => {
        pane.element.hidden = !TITLES[tab][which];
        pane.setHeading(TITLES[tab][which] ?? "", "");
        Object.assign(pane, { crossed: [] }).scene.frames = null;
      });
      for (const part of [this.finding, this.basis, this.messages, ...this.legends, byId("compare-list")])
        part.replaceChildren();
      this.hover.hidden = byId("compare-timeline").inert = true;
      this.profile.show(null);
      this.panes.redraw();
    }

    say(warnings, problem) {
      const box = (text) => element("div", { className: "warning" }, text);
      this.messages.replaceChildren(
        ...(problem ? [element("div", { className: "problem", role: "alert" }, problem)] : warnings.map(box)),
      );
    }

    sayCancelled(onclick) {
      const again = element("button", { type: "button", className: "button", onclick }, "Start again");
      this.messages.replaceChildren(element("div", { className: "waiting" }, "Cancelled.", again));
    }

    show(answer, options) {
      const { river } = this.clock;
      const [from, wasFrom] = [answer, this.answer].map((own) => own?.question.change?.from);
      const spanStart =
        this.answer && from && from !== wasFrom && Number(from.slice(0, 4)) + (from.slice(5) - 0.5) / 12;
      const maps = (answer.sides ??= answer.maps.map((payload) => new SideFrames(payload, river)));
      const derived = answer.range
        ? new RangeFrames(answer, maps[0], Number(options.limit))
        : answer.difference && new DifferenceFrames(answer, maps);
      Object.assign(this, { answer, maps, derived, frames: [...maps, derived].filter(Boolean), listed: null });
      this.unit = new Unit(options.unit, river);
      this.dress(options);
      this.profile.show(answer.path, maps, this.unit);
      this.say(answer.warnings);
      this.basis.textContent = this.basisText();

      const moving = maps.findLast((map) => !map.isHeld);
      const isSameSteps = `${this.clock.frames?.steps.labels}` === `${moving?.steps.labels}`;
      this.clock.frames = moving ?? maps[1];
      byId("compare-timeline").inert = !moving;
      const kept = spanStart || this.year; // dates that are left out show most at those dates
      if (isSameSteps && !spanStart) this.onTime();
      else this.timeline.jumpTo(kept ? this.clock.frames.stepNearest(kept) : this.clock.frames.mostTellingStep);
      this.year = kept ?? this.year; // so that a month is not lost on the way through a map of years
      // A date beside itself would show nothing, so the slider goes to the far end.
      const isItself = answer.isOneFit && maps[0].dateAt(this.step) === maps[1].dateAt(this.step);
      if (isItself && maps[0].isHeld !== maps[1].isHeld)
        this.timeline.jumpTo(2 * this.step > this.timeline.lastMonth ? 0 : Infinity);
      this.timeline.drawTrack();
      for (const { layer } of this.panes.shown) layer.paintNow();
      byId("compare").dataset.shown = JSON.stringify(answer.question);
    }

    /** Give each pane its frames, the first `withStations` of them their stations, and make the legends. */
    dress({ withStations }) {
      const { answer, maps, unit } = this;
      const { river } = this.clock;
      const shaded = answer.cut ?? (answer.path && new Uint8Array(river.reaches));
      if (!answer.cut) for (const reach of answer.path?.reaches ?? []) shaded[reach] = 1;
      this.frames.forEach((frames, which) => {
        const pane = this.panes.all[which];
        const isMap = maps.includes(frames);
        if (isMap) frames.drains = shaded && ((_, reach) => shaded[reach]);
        const overlays = isMap ? ["over40", "over50", "drains", ...(which < withStations ? ["stations"] : [])] : [];
        Object.assign(pane.scene, { frames, unit, overlays, time: 0, scale: frames.scaleFor("mean") });
        pane.crossed = which ? (answer.question.change?.stations ?? []).map((id) => river.stationIds.indexOf(id)) : [];
      });
      const [{ scene, layer }, { crossed }] = this.panes.all;
      layer.paintNow(); // the legend needs a view
      const [ramp, keys] = maps[0].legend(scene, layer.view);
      if (shaded) keys.append(key("drains", answer.cut ? "Cut here" : "On the profile"));
      if (crossed.length && answer.difference) keys.append(key("crossed", "Left out"));
      this.legends[0].replaceChildren(ramp, keys);
      this.legends[1].replaceChildren(...(this.derived?.legend(unit) ?? []));
    }

    basisText() {
      const { answer, maps, step } = this;
      if (answer.range) return `The additive model, fitted ${answer.range.fits} ways.`;
      if (!answer.difference) return "";
      if (answer.cut)
        return "The ± of a fall is that of the tributary's estimate. It leaves out the error of simple mixing.";
      if (answer.isOneFit && this.tab === "refit")
        return "Nothing is changed yet. Click a station on map A, or use the panel.";
      const clear = "Clear means outside the 90% range of the difference";
      if (answer.isOneFit) return `${clear}, which chance alone brings about on up to a tenth of the reaches.`;
      const isOneDate =
        !maps.some((map) => map.isHeld) ||
        (maps.every((map) => map.isHeld) && maps[0].dateAt(step) === maps[1].dateAt(step));
      return isOneDate
        ? `These are two estimates of the same river, so a difference is not a change in it. ${clear}.`
        : `The maps differ in both date and method, so a difference need not be a change in the river. ${clear}.`;
    }

    onTime(isInFrame = false) {
      if (!this.answer) return;
      const { step, unit, derived } = this;
      this.frames.forEach((frames, which) => {
        const pane = this.panes.all[which];
        pane.scene.time = frames.isHeld ? 0 : this.clock.time;
        if (isInFrame && !frames.isHeld && (frames !== derived || step !== this.listed)) pane.layer.paintNow();
      });
      if (!isInFrame) this.panes.redraw();
      if (!this.clock.frames.isHeld) this.year = this.clock.frames.steps.years[step];
      if (!isInFrame) Reachwise.address.changed();
      if (step === this.listed) return;
      this.listed = step;
      this.frames.forEach((frames, which) => {
        const title = TITLES[this.tab][which];
        const words = this.answer.range ? "Does being over the limit depend on the df?" : "B less A";
        if (frames === derived) this.panes.all[which].setHeading(title, words);
        else this.panes.all[which].setHeading(`${title}: ${frames.dateAt(step)}`, frames.words);
      });
      this.profile.draw(step);
      this.finding.textContent = this.findingText();
      if (this.pointed) this.describe(this.pointed);
      if (derived && this.clock.river.limits.length) this.showList(derived.list(unit, step));
    }

    findingText() {
      const { answer, derived, unit, step, maps } = this;
      const { river } = this.clock;
      if (!derived) return sentence(river, this.profile.finding(step));
      const dates = maps.map((map) => map.dateAt(step));
      if (!answer.cut)
        return derived.finding(unit, step, answer.isOneFit && dates[0] !== dates[1] ? dates : NAMES[this.tab]);
      const outlet = answer.path.reaches.at(-1);
      const [fall, before] = [-derived.mean(step, outlet), maps[0].mean(step, outlet)];
      if (isNaN(fall)) return sentence(river, `in ${dates[0]} there is no estimate to cut from.`);
      const cut = `a ${answer.question.cut.percent}% cut on ${km(derived.lengthWhere((reach) => answer.cut[reach]))} of river`;
      const effect = `${amount(unit, fall)} ± ${amount(unit, derived.margin(step, outlet))} ${unit.label} (${((100 * fall) / before || 0).toFixed(1)}%)`;
      return `${sentence(river, `by simple mixing, in ${dates[0]} ${cut} lowers the mean at the outlet by ${effect}`)}. ${derived.verdictFinding(step)}`;
    }

    showList({ title, none, note, headings, numbers, canSave, holds, rank, cells }) {
      const { river } = this.clock;
      const ranked = river.reachIds.map((_, reach) => holds(reach) && [reach, ...rank(reach)]).filter(Boolean);
      ranked.sort((one, other) => other[1] - one[1] || other[2] - one[2]);
      const heading = element("h2", {}, ranked.length ? `${title} (${ranked.length.toLocaleString("en-GB")})` : title);
      const list = byId("compare-list");
      if (!ranked.length) return list.replaceChildren(heading, element("p", { className: "explanation" }, none));
      const kind = (column) => (column && column <= 1 + numbers ? "number" : "text");
      const row = (tag, parts) =>
        element("tr", {}, ...parts.map((part, column) => element(tag, { className: kind(column) }, part)));
      const link = (position) => {
        const onclick = () => {
          this.panes.select({ kind: "reach", position }, { reveal: true });
          byId("compare-stage").scrollTo({ top: 0 });
        };
        return element("button", { type: "button", title: "Show on the maps", onclick }, river.reachIds[position]);
      };
      const rows = ranked
        .slice(0, MOST_ROWS)
        .map(([reach]) => row("td", [link(reach), km(river.km[reach]), ...cells(reach)]));
      const head = element("thead", {}, row("th", ["Reach", "Length", ...headings]));
      const save = element(
        "button",
        { type: "button", className: "button", onclick: () => this.onSave(this.step) },
        "Save as CSV",
      );
      const more = ranked.length > MOST_ROWS ? ` The first ${MOST_ROWS} are shown.` : "";
      list.replaceChildren(
        element("header", {}, heading, canSave ? save : ""),
        element("div", { className: "table" }, element("table", {}, head, element("tbody", {}, ...rows))),
        element("p", { className: "explanation" }, note + more),
      );
    }

    onHover(place, frame, point) {
      this.pointed = this.answer && place;
      this.hover.hidden = !this.pointed;
      if (!this.pointed) return;
      this.describe(place);
      const [x, y, { offsetWidth: width }] = [frame.left + point.x, frame.top + point.y, this.hover];
      this.hover.style.translate = `${x + width + 24 > innerWidth ? x - width - 14 : x + 14}px ${y + 14}px`;
    }

    /** The same place on every pane. */
    describe(place) {
      const { unit, step, derived } = this;
      const { river } = this.clock;
      const reach = place.position;
      const titled = (text, which) => `${TITLES[this.tab][which]} · ${text}`;
      let lines = this.maps.map(
        (map, which) => place.kind === "station" && titled(map.sampled(unit, step, place), which),
      );
      if (place.kind === "reach") {
        lines = this.frames.map((frames, which) => titled(frames.estimate(unit, step, reach), which));
        if (this.answer.difference && derived.mean(step, reach))
          lines.push(derived.sureness(step, reach) ? "A clear difference" : capitalised(derived.surenessLabels[0]));
        if ((derived ?? this.maps[0]).isFar(step, reach)) lines.push("Far from data: treat with caution");
      }
      const name = place.kind === "station" ? river.stationNames[reach] : `Reach ${place.id} (${unit.label})`;
      this.hover.replaceChildren(element("strong", {}, name), ...lines.map((line) => element("div", {}, line)));
    }
  }

  Reachwise.compare.Stage = Stage;
})();
