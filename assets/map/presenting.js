// The full-screen mode: only the map, its legend, a large date and the timeline, driven from the keyboard.
import { setValue } from "../shared/dash.js";
import { button, byId, element, hasModifier, isFrom } from "../shared/dom.js";
/** @import { RiverLayer } from "../drawing/layer.js" */
/** @import { Timeline } from "../drawing/timeline.js" */

const HELP_MS = 5000;
const HELP = [
  ["Space", "play or pause"],
  ["← →", "step"],
  ["E ⇧E", "next or previous exceedance"],
  ["↑ ↓", "speed"],
  ["A S T", "all, season, trend"],
  ["N", "lines or nodes"],
  ["+ − 0", "zoom"],
  ["?", "these keys"],
];
const TAKES_TYPING = "input:not([type=range], [type=checkbox], [type=radio]), select, [role=dialog]";
const root = document.documentElement;
const isOn = () => root.classList.contains("presenting");
let fading = 0;

function showHelp() {
  byId("present-help").classList.add("on");
  clearTimeout(fading);
  fading = setTimeout(() => byId("present-help").classList.remove("on"), HELP_MS);
}

function enter() {
  byId("present-name").replaceChildren(...byId("dataset-name").cloneNode(true).childNodes);
  root.classList.add("presenting");
  // Where full screen is refused, as on a phone, the mode fills the window.
  root.requestFullscreen?.().catch(() => {});
  byId("time").focus();
  showHelp();
}

function leave() {
  if (!isOn()) return;
  root.classList.remove("presenting");
  if (document.fullscreenElement) document.exitFullscreen();
  byId("present").focus();
}

/** @param {RiverLayer} layer @param {Timeline} timeline */
export function offerPresenting(layer, timeline) {
  /** @type {Record<string, (() => void) | undefined>} */
  const keys = {
    ...layer.zoomKeys(),
    f: leave,
    escape: leave,
    arrowup: () => timeline.changeSpeed(1),
    arrowdown: () => timeline.changeSpeed(-1),
    // What a presenter's remote control sends.
    pagedown: () => timeline.stepBy(1),
    pageup: () => timeline.stepBy(-1),
    a: () => setValue("playback", "all"),
    s: () => setValue("playback", "season"),
    t: () => setValue("playback", "trend"),
    n: () => setValue("view", layer.scene.view === "nodes" ? "lines" : "nodes"),
    "?": showHelp,
  };

  /** @param {KeyboardEvent} event */
  function onKey(event) {
    const key = event.key?.toLowerCase();
    const action = isOn() ? keys[key] : key === "f" && !isFrom(event, TAKES_TYPING) && enter;
    if (!action || !layer.scene.frames || byId("page-map").hidden || hasModifier(event)) return;
    event.preventDefault();
    event.stopPropagation();
    action();
  }

  const lines = HELP.map(([names, effect]) => element("span", {}, element("kbd", {}, names), ` ${effect}`));
  byId("present-help").replaceChildren(...lines, button("Leave (Esc)", leave));
  byId("present").addEventListener("click", enter);
  document.addEventListener("keydown", onKey, { capture: true });
  document.addEventListener("fullscreenchange", () => document.fullscreenElement || leave());
  addEventListener("popstate", leave);
  for (const move of ["pointermove", "pointerdown"]) addEventListener(move, () => isOn() && showHelp());
}
