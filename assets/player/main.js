// The exported animation's entry. It joins the map's parts to each other where there is no Dash and no server.
import { Assessed } from "../drawing/assessed.js";
import { Concentrations } from "../drawing/concentrations.js";
import { showLegend } from "../drawing/legend.js";
import { paint } from "../drawing/painter.js";
import { placeAt, riverOf, Scene } from "../drawing/scene.js";
import { Timeline } from "../drawing/timeline.js";
import { nearestPoint } from "../drawing/view.js";
import { byId, contextOf, element, showFinding, showLines, sizeCanvas } from "../shared/dom.js";
import { unpack } from "../shared/packing.js";
import { nearest } from "../shared/values.js";
import { Camera } from "./camera.js";
/** @import { Answer } from "../drawing/payloads.js" */
/** @import { Place } from "../drawing/scene.js" */

/** @type {Record<string, string>} */
const SHOW_LABELS = {
  mean: "Estimated mean",
  chance: "Chance of being over the limit",
  margin: "Uncertainty",
  class: "Rule: class",
  fails: "Rule: chance of failing",
  change: "Rule: change",
};

/** @param {string} id */
function bytesIn(id) {
  const zipped = Uint8Array.from(atob(byId(id).textContent), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([zipped]).stream().pipeThrough(new DecompressionStream("gzip"))).arrayBuffer();
}

/** @type {{ show: string, view: string, unit: string, overlays: string[], speed: number, bounds: number[]? }} */
const start = JSON.parse(byId("start").textContent);
const river = riverOf(unpack(await bytesIn("river-bytes")));
/** @type {Answer} */
const answer = unpack(await bytesIn("frames-bytes"));
const frames = answer.assessed ? new Assessed(answer.assessed, river) : new Concentrations(answer.frames, river);
const scene = { ...new Scene(), ...start, river, frames };
const canvas = /** @type {HTMLCanvasElement} */ (byId("river"));
const [showList, viewList] = /** @type {HTMLSelectElement[]} */ ([byId("show"), byId("view")]);
const camera = new Camera(canvas, layOut);
export let view = camera.viewOf(river);
/** @type {Place?} */
let pointedAt = null;

function layOut() {
  view = camera.viewOf(river);
  sizeCanvas(canvas, view.size.x, view.size.y);
  const { label, pixels } = camera.scaleBar();
  Object.assign(byId("scale-bar"), { textContent: label, style: `width:${pixels}px` });
  Object.assign(scene, { show: showList.value, view: viewList.value });
  showLegend(byId("legend"), frames.legend(scene), frames.palette(scene.show), scene, view);
  draw();
}

function draw() {
  paint(contextOf(canvas), view, scene);
  showFinding(byId("finding"), frames.finding(scene));
  describe();
}

function describe() {
  byId("hover").hidden = !pointedAt;
  if (pointedAt) showLines(byId("hover"), frames.describe(scene, pointedAt));
}

/** @param {MouseEvent} event */
function point({ offsetX: x, offsetY: y }) {
  const station = scene.overlays.includes("stations") ? nearestPoint(view.stations, { x, y }, 7) : -1;
  pointedAt = placeAt(river, "station", station) ?? placeAt(river, "reach", view.reachNear({ x, y }, 10));
  describe();
}

const whole = [...river.origin, ...river.origin.map((edge, axis) => edge + river.extent[axis])];
let bounds = start.bounds ?? whole;
if (frames.display.limits.isLower) SHOW_LABELS.chance = "Chance of being under the limit";
showList.append(...frames.shows.map((value) => element("option", { value }, SHOW_LABELS[value])));
Object.assign(showList, { value: start.show, onchange: layOut });
Object.assign(viewList, { value: start.view, onchange: layOut });
byId("zoom-in").onclick = () => camera.zoom(Math.SQRT2);
byId("zoom-out").onclick = () => camera.zoom(Math.SQRT1_2);
byId("zoom-whole").onclick = () => {
  bounds = whole;
  camera.fit(bounds);
};
canvas.onpointermove = canvas.onclick = point;

const timeline = new Timeline(byId("timeline"), scene, draw);
const { options } = timeline.speed;
options.selectedIndex = nearest(options.length, (i) => Math.abs(Math.log(Number(options[i].value) / start.speed)));
camera.fit(bounds);
new ResizeObserver(() => (camera.hasMoved ? layOut() : camera.fit(bounds))).observe(canvas);
const isStill = matchMedia("(prefers-reduced-motion: reduce)").matches;
timeline.jumpTo(isStill ? frames.display.timeline.firstStep : 0);
if (!isStill) timeline.toggle();
