// Shows the Compare page's answers: the finding, maps, legends, profile and list, all at the time slider's date.
import { FAR_FROM_DATA } from "../drawing/frames.js";
import { showLegend } from "../drawing/legend.js";
import { placeAt } from "../drawing/scene.js";
import { Timeline } from "../drawing/timeline.js";
import { Unit } from "../drawing/unit.js";
import { button, byId, element, problemBox, showLines, warningBox } from "../shared/dom.js";
import { isSame } from "../shared/values.js";
import * as address from "../shell/address.js";
import { Difference, Side, Standings } from "./frames.js";
import { showList } from "./list.js";
import { Panes } from "./panes.js";
import { Profile } from "./profile.js";
/** @import { Place, Point, River } from "../drawing/scene.js" */
/** @import { Question } from "./callbacks.js" */
/** @import { MapsPayload, Path } from "./payloads.js" */
/** @typedef {MapsPayload & { question: Question, path?: Path }} Answer */
/** @typedef {{ unit: string, limit: number, withStations: number }} Options The first few maps have stations. */
/** @typedef {{ answer: Answer, maps: Side[], derived?: Difference | Standings, unit: Unit }} Shown */

/** The panes' titles on each tab. @type {Record<string, string[]>} */
const TITLES = {
  maps: ["A", "B", "Difference"],
  robustness: ["Automatic df", "Over the range of df"],
  refit: ["A, as it is", "B, changed", "Difference"],
  ranking: ["A, all stations", "B, without one", "Difference"],
  cut: ["A, as it is", "B, after the cut", "Difference"],
  profile: ["Map"],
};

export class Stage {
  /** @type {{ frames: Side?, time: number }} */
  clock = { frames: null, time: 0 };
  /** @type {River?} */
  river = null;
  tab = "";
  /** @type {Shown?} */
  shown = null;
  /** The middle of the slider's step, which is kept from one answer to the next. @type {number | undefined} */
  year;
  /** The step that the words and the list were made for. */
  described = -1;
  /** @type {Place?} */
  pointedAt = null;
  finding = element("p", { id: "compare-finding" });
  basis = element("p", { className: "explanation" });
  messages = element("div", { className: "messages" });
  hover = element("div", { id: "compare-hover", hidden: true });
  busy = element("div", { id: "compare-busy", role: "status" }, element("span", { className: "spinner" }), "Fitting…");
  legends = ["maps", "classes"].map((kind) => element("div", { className: `compare-legend ${kind}` }));

  /**
   * `onChoose` hears of a click on a map, and `onSave` of a request for the list at a step.
   * @param {{ onChoose(place: Place): void, onSave(question: Question, step: number): void, onCancel(): void }}
   *   listeners
   */
  constructor({ onChoose, onSave, onCancel }) {
    this.onSave = onSave;
    this.busy.append(button("Cancel", onCancel));
    const [tools, grid] = [element("div", { className: "tools" }), element("div", { id: "compare-panes" })];
    const headline = element("div", { id: "compare-headline" }, element("div", {}, this.finding, this.basis), tools);
    byId("compare-view").replaceChildren(headline, this.messages, grid, this.hover, this.busy);
    this.panes = new Panes(grid, 3, {
      onHover: (place, point) => this.onHover(place, point),
      onChoose: (place) => {
        this.panes.select(place);
        if (place) onChoose(place);
      },
    });
    tools.append(...this.panes.buttons);
    this.profile = new Profile((reach) => this.panes.select(this.river && placeAt(this.river, "reach", reach)));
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

  /** Make room for a tab's panes, and show the bare river until its answer comes. @param {River} river */
  clear(river, tab = this.tab) {
    if (river !== this.river) {
      if (this.river) this.year = undefined;
      this.panes.setRiver(river);
    }
    this.timeline.pause();
    Object.assign(this, { river, tab, shown: null, pointedAt: null });
    this.clock.frames = null;
    Object.assign(byId("compare").dataset, { tab, shown: "", limits: river.limits.length });
    for (const [which, pane] of this.panes.all.entries()) {
      pane.element.hidden = !TITLES[tab][which];
      pane.setHeading(TITLES[tab][which] ?? "", "");
      pane.crossed = [];
      pane.scene.frames = null;
    }
    for (const part of [this.finding, this.basis, this.messages, ...this.legends, byId("compare-list")])
      part.replaceChildren();
    this.hover.hidden = byId("compare-timeline").inert = true;
    this.profile.hide();
    this.panes.redraw();
  }

  /** @param {string} message */
  sayProblem(message) {
    this.messages.replaceChildren(problemBox(message));
  }

  /** @param {() => void} startAgain */
  sayCancelled(startAgain) {
    this.messages.replaceChildren(
      element("div", { className: "waiting" }, "Cancelled.", button("Start again", startAgain)),
    );
  }

  /** @param {Answer} answer @param {River} river @param {Options} options */
  show(answer, river, options) {
    const [maps, unit] = [answer.maps.map((payload) => new Side(payload, river)), new Unit(options.unit, river)];
    const derived = answer.range
      ? new Standings(answer.range, maps[0], options.limit)
      : answer.difference && new Difference(answer.difference, maps, this.tab);
    const before = this.shown?.answer.question;
    this.shown = { answer, maps, derived, unit };
    this.described = -1;
    this.dress(this.shown, options.withStations);
    if (answer.path) this.profile.show(answer.path, maps, unit);
    else this.profile.hide();
    this.messages.replaceChildren(...answer.warnings.map((text) => warningBox(text)));
    this.basis.textContent = answer.basis ?? "";
    this.setClock(this.shown, before);
    for (const { layer } of this.panes.shown) layer.paintNow();
    byId("compare").dataset.shown = JSON.stringify(answer.question);
  }

  /** Give each pane its frames, and make the legends. @param {Shown} shown @param {number} withStations */
  dress({ answer, maps, derived, unit }, withStations) {
    const [{ river }, { cut, path }] = [maps[0], answer];
    const shaded = cut ?? (path && new Uint8Array(river.reachIds.length));
    if (shaded && !cut) for (const reach of path?.reaches ?? []) shaded[reach] = 1;
    for (const map of maps) map.drains = shaded ? (_, reach) => shaded[reach] : null;
    for (const [which, frames] of (derived ? [...maps, derived] : maps).entries()) {
      const pane = this.panes.all[which];
      const overlays =
        frames === derived ? [] : ["over40", "over50", "drains", ...(which < withStations ? ["stations"] : [])];
      Object.assign(pane.scene, { frames, overlays, unit: unit.name, time: 0 });
      pane.crossed = which ? (answer.question.change?.stations ?? []).map((id) => river.stationIds.indexOf(id)) : [];
    }
    const { scene, layer } = this.panes.all[0];
    const legend = maps[0].legend(scene);
    const keys = [...legend.keys, ...(answer.keys ?? path?.keys ?? [])];
    layer.paintNow(); // the legend needs a view
    if (layer.view) showLegend(this.legends[0], { ...legend, keys }, maps[0].palette(scene.show), scene, layer.view);
    this.legends[1].replaceChildren(...(derived?.legend(unit) ?? []));
  }

  /** Put the time slider on a new answer's steps. @param {Shown} shown @param {Question} [before] */
  setClock({ answer, maps }, before) {
    const moving = maps.findLast((map) => !map.isHeld);
    const [frames, from] = [moving ?? maps[1], answer.question.change?.from];
    const isSameSteps = moving && isSame(this.clock.frames?.steps.labels, moving.steps.labels);
    // Dates that are left out show most at those dates.
    const spanStart =
      before && from && from !== before.change?.from && Number(from.slice(0, 4)) + (Number(from.slice(5)) - 0.5) / 12;
    const kept = spanStart || this.year;
    this.clock.frames = frames;
    byId("compare-timeline").inert = !moving;
    if (isSameSteps && !spanStart) this.onTime();
    else this.timeline.jumpTo(kept ? frames.stepNearest(kept) : frames.display.timeline.firstStep);
    this.year = kept ?? this.year; // so that a month is not lost on the way through a map of years
    // A date beside itself would show nothing, so the slider goes to the far end.
    const isItself = answer.isOneFit && maps[0].dateAt(this.step) === maps[1].dateAt(this.step);
    if (isItself && maps[0].isHeld !== maps[1].isHeld)
      this.timeline.jumpTo(2 * this.step > this.timeline.lastStep ? 0 : Infinity);
    this.timeline.drawTrack();
  }

  onTime(isInFrame = false) {
    const { shown, step, clock } = this;
    if (!shown) return;
    for (const [which, { scene, layer }] of this.panes.shown.entries()) {
      const map = shown.maps.at(which); // none for the pane of classes, which changes only from step to step
      scene.time = map?.own(clock.time) ?? clock.time;
      if (!isInFrame) layer.redraw();
      else if (map ? !map.isHeld : step !== this.described) layer.paintNow();
    }
    if (clock.frames?.isHeld === false) this.year = clock.frames.steps.years[step];
    if (!isInFrame) address.changed();
    if (step !== this.described) this.describeStep(shown, step);
  }

  /** @param {Shown} shown @param {number} step */
  describeStep({ answer, maps, derived, unit }, step) {
    const [{ river }, titles] = [maps[0], TITLES[this.tab]];
    this.described = step;
    for (const [which, map] of maps.entries())
      this.panes.all[which].setHeading(`${titles[which]}: ${map.dateAt(step)}`, map.words);
    if (derived) this.panes.all[maps.length].setHeading(titles[maps.length], derived.subtitle);
    this.profile.draw(step);
    this.finding.textContent = (derived ?? answer.path)?.findings[unit.name][step] ?? "";
    this.describePlace();
    /** @param {number} reach */
    const onChoose = (reach) => {
      this.panes.select(placeAt(river, "reach", reach), { reveal: true });
      byId("compare-stage").scrollTo({ top: 0 });
    };
    if (derived && river.limits.length)
      showList(derived.list(unit, step), river, onChoose, () => this.onSave(answer.question, step));
  }

  /** @param {Place?} place @param {Point} point */
  onHover(place, { x, y }) {
    this.pointedAt = this.shown && place;
    this.hover.hidden = !this.pointedAt;
    if (!this.pointedAt) return;
    this.describePlace();
    const width = this.hover.offsetWidth;
    this.hover.style.translate = `${x + width + 24 > innerWidth ? x - width - 14 : x + 14}px ${y + 14}px`;
  }

  /** The place under the pointer, on every pane. */
  describePlace() {
    if (!this.shown || !this.pointedAt) return;
    const [{ maps, derived, unit }, { kind, position, id }, { step }] = [this.shown, this.pointedAt, this];
    /** @param {string} text @param {number} which */
    const titled = (text, which) => `${TITLES[this.tab][which]} · ${text}`;
    if (kind === "station") {
      const samples = maps.map((map) => map.describeSample(unit, map.own(step), position));
      return showLines(this.hover, [maps[0].river.stationNames[position], ...samples.map(titled)]);
    }
    const estimates = (derived ? [...maps, derived] : maps).map((frames) => frames.estimate(unit, step, position));
    const differs = derived instanceof Difference && Boolean(derived.mean(step, position));
    showLines(this.hover, [
      `Reach ${id} (${unit.label})`,
      ...estimates.map(titled),
      differs && (derived.sureness(step, position) ? "A clear difference" : derived.payload.surenessLabels[0]),
      (derived ?? maps[0]).isFar(step, position) && FAR_FROM_DATA,
    ]);
  }
}
