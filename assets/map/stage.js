// What is on the Map page's screen: the map, its finding and legend, and the figures of the place under the pointer.
import { RiverLayer } from "../drawing/layer.js";
import { showLegend } from "../drawing/legend.js";
import { idsOf, placeAt, Scene } from "../drawing/scene.js";
import { Timeline } from "../drawing/timeline.js";
import { propsOf, setData } from "../shared/dash.js";
import { byId, isFrom, showFinding, showLines } from "../shared/dom.js";
import { isSame } from "../shared/values.js";
import * as address from "../shell/address.js";
import { Finder } from "./finder.js";
import { offerPresenting } from "./presenting.js";
/** @import { Assessed } from "../drawing/assessed.js" */
/** @import { Concentrations } from "../drawing/concentrations.js" */
/** @import { Steps } from "../drawing/payloads.js" */
/** @import { Place, Point, River } from "../drawing/scene.js" */
/** @import { View } from "../drawing/view.js" */
/** @import { MapRequest } from "./refits.js" */
/** @typedef {Concentrations | Assessed} MapFrames */
/** @typedef {{ dataset: string, hasRule: boolean, limits: { values: number[], isLower: boolean }? }} InForce */

export const RULE_SHOWS = ["class", "fails", "change"];
const SHOWS_WITHOUT_RULE = ["mean", "margin"];

/** @type {Scene<MapFrames>} */
export const scene = new Scene();
/** What the controls ask for. A choice of Show that needs other frames is not in the scene until they come. */
export const wanted = { show: "mean", baseMap: false };
/** The request that the frames answer. @type {MapRequest | undefined} */
export let shown;
/** These three are there once `mount` has resolved. @type {RiverLayer} */
export let layer;
/** @type {Timeline} */
export let timeline;
/** @type {Finder} */
let finder;
/** @type {Place?} */
let pointedAt = null;
/** The view that the legend was made for, or null if it is out of date. @type {View?} */
let legendView = null;
/** The year last on show, which is kept while the season plays. */
let lastYear = 0;
/** @type {{ value: string, label: string }[] | undefined} */
let everyShow;
/** @type {InForce | undefined} */
let inForce;

/** Resolves once Dash has drawn the page and Leaflet has made its map. @param {() => void} afterPaint */
export function mount(afterPaint) {
  return new Promise((resolve) => {
    // Leaflet runs this for every map that it makes.
    L.Map.addInitHook(
      /** @this {L.Map} */ function () {
        if (this.getContainer().id === "map") this.whenReady(() => resolve(attach(this, afterPaint)));
      },
    );
  });
}

/** @param {L.Map} map @param {() => void} afterPaint */
function attach(map, afterPaint) {
  layer = new RiverLayer(map, scene, {
    onHover,
    onChoose: choose,
    onPainted(view) {
      afterPaint();
      showWords(view);
    },
  });
  timeline = new Timeline(byId("timeline"), scene, (isInFrame) => {
    if (isInFrame) return layer.paintNow();
    layer.redraw();
    address.changed();
  });
  finder = new Finder(scene, (place) => choose(place, { reveal: true }));
  layer.takeKeys();
  offerPresenting(layer, timeline);
  map.on("moveend", address.changed);
  byId("whole-river").addEventListener("click", () => {
    layer.showWholeRiver();
    map.getContainer().focus(); // the button goes
  });
  byId("page-map").addEventListener("keydown", (event) => {
    if (event.key === "Escape" && scene.selection && !isFrom(event, ".mantine-Select-root")) choose(null);
  });
}

/** @param {River} river */
export function showRiver(river) {
  Object.assign(scene, { river, frames: null, time: 0 });
  offerShows(river);
  if (scene.selection) choose(null);
  layer.showWholeRiver();
  finder.offer(river);
  timeline.pause();
}

/** @param {InForce} rule */
export function followRule(rule) {
  inForce = rule;
  if (scene.river) offerShows(scene.river);
}

/** Chances and a rule's maps need a rule, and only nitrate has a second unit. @param {River} river */
function offerShows({ dataset, limits, substance }) {
  byId("controls").classList.toggle("one-unit", !limits.length);
  if (inForce?.dataset !== dataset) return;
  const [{ data, value }, { hasRule, limits: ofRule }] = [propsOf("show"), inForce];
  everyShow ??= /** @type {{ value: string, label: string }[]} */ (data);
  /** @type {Record<string, string | undefined>} */
  const labels = { mean: substance, chance: ofRule?.isLower ? "Chance of being under the limit" : undefined };
  const offered = everyShow
    .filter((show) => hasRule || SHOWS_WITHOUT_RULE.includes(show.value))
    .map((show) => ({ ...show, label: labels[show.value] ?? show.label }));
  const isStillOffered = offered.some((show) => show.value === value);
  if (!isSame(offered, data))
    dash_clientside.set_props("show", isStillOffered ? { data: offered } : { data: offered, value: "mean" });
  byId("controls").classList.toggle("without-rule", !hasRule);
}

/** @param {MapFrames} frames @param {MapRequest} request @param {number} [linkedStart] the date that a link gave */
export function showFrames(frames, request, linkedStart) {
  const before = scene.frames?.steps;
  [scene.frames, shown] = [frames, request];
  restyle();
  if (linkedStart !== undefined) timeline.setTime(frames.stepNearest(linkedStart, "starts"));
  else if (!isSame(before?.labels, frames.steps.labels)) timeline.setTime(stepAfter(before, frames));
  timeline.drawTrack();
}

/**
 * The step of new frames that is nearest to the date on show.
 * @param {Steps | undefined} before @param {MapFrames} frames
 */
function stepAfter(before, frames) {
  if (!before || (before.playback === "season" && !lastYear)) return frames.display.timeline.firstStep;
  let year = before.years[Math.round(scene.time)];
  if (before.playback === "season") year += lastYear;
  else lastYear = Math.floor(year);
  return frames.stepNearest(frames.steps.playback === "season" ? year % 1 : year);
}

export function restyle() {
  const { frames } = scene;
  if (!frames) return;
  scene.show = [wanted.show, scene.show].find((show) => frames.shows.includes(show)) ?? frames.shows[0];
  const outlines = frames.display.outlines[scene.unit];
  byId("over-40-label").textContent = `Outline ${outlines[0] ?? ""}`;
  byId("over-50-label").textContent = `Outline ${outlines.at(-1) ?? ""}`;
  byId("controls").dataset.outlines = `${outlines.length}`;
  byId("controls").classList.toggle("by-rule", RULE_SHOWS.includes(wanted.show));
  byId("controls").classList.toggle("by-change", wanted.show === "change");
  layer.showBaseMap(wanted.baseMap && !frames.river.simulated);
  legendView = null;
  layer.redraw();
}

/** @param {View} view */
function showWords(view) {
  const { frames, selection } = scene;
  byId("thinned").hidden = view.river.shareDrawn === 1;
  byId("map-frame").classList.toggle("moved", layer.userHasMoved);
  if (!frames) {
    for (const id of ["finding", "fit-line", "legend"]) byId(id).replaceChildren();
    return;
  }
  if (legendView !== view) showLegend(byId("legend"), frames.legend(scene), frames.palette(scene.show), scene, view);
  legendView = view;
  showFinding(byId("finding"), frames.finding(scene));
  if (pointedAt) showLines(byId("hover"), frames.describe(scene, pointedAt));
  if (selection)
    showLines(byId("place-now"), [timeline.date.textContent, ...frames.describe(scene, selection).slice(1)]);
}

/** @param {Place?} place @param {Point} [point] */
function onHover(place, point) {
  const box = byId("hover");
  pointedAt = scene.frames && place;
  box.hidden = !pointedAt;
  if (!scene.frames || !place || !point) return;
  showLines(box, scene.frames.describe(scene, place));
  /** @param {number} at @param {number} size @param {number} room */
  const beside = (at, size, room) => (at + size + 24 > room ? Math.max(at - size - 14, 0) : at + 14);
  const room = layer.map.getSize();
  box.style.translate = `${beside(point.x, box.offsetWidth, room.x)}px ${beside(point.y, box.offsetHeight, room.y)}px`;
}

/** @param {Place?} place */
export function choose(place, { reveal = false } = {}) {
  scene.selection = place;
  setData("selection", place);
  address.changed();
  onHover(null);
  layer.redraw();
  if (place && reveal) layer.reveal(place);
}

/** The place with this kind and id, or null if the river has none. @param {{ kind: string, id: string }} name */
export const placeNamed = ({ kind, id }) =>
  scene.river && placeAt(scene.river, kind, idsOf(scene.river, kind).indexOf(id));

/** What is on the screen, or null before the first map. `step` counts the steps of `playback`. */
export function currentView() {
  const { frames, time, show, view, overlays, unit } = scene;
  if (!frames) return null;
  const [step, playback] = [Math.round(time), shown?.playback ?? "all"];
  return { step, playback, show, view, overlays, unit, bounds: layer.bounds, isWholeRiver: !layer.userHasMoved };
}
