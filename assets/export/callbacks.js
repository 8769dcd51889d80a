// The Export dialog: what it offers for the map on the screen, what it asks the server for, and saving the file.
import { currentView, scene, timeline } from "../map/stage.js";
import { triggeredBy } from "../shared/dash.js";
import { byId, isFrom, saveFile } from "../shared/dom.js";
import { post } from "../shared/server.js";
import { capitalised, isSame } from "../shared/values.js";
/** @import { Steps } from "../drawing/payloads.js" */
/** @import { MapRequest } from "../map/refits.js" */

const PANELS = 6;
/** The button that asked for the work in hand. @type {HTMLElement?} */
let lastPressed = null;
/** @type {{ at: number }?} */
let lastSaved = null;

/**
 * The same time of year at even gaps through the record, or else steps at even gaps.
 * @param {Steps} steps @param {number} step
 */
function spreadDates({ labels, noun }, step) {
  const stride = noun === "month" && labels.length >= 24 ? 12 : 1;
  const alike = [...labels.keys()].filter((other) => other % stride === step % stride);
  const picks = Array.from({ length: PANELS }, (_, i) => alike[Math.round((i * (alike.length - 1)) / (PANELS - 1))]);
  return [...new Set(picks)].map(String);
}

async function fetchAndSave() {
  const response = await post("_export", lastSaved).catch(() => null);
  const file = response?.ok && (await response.blob().catch(() => null));
  if (file) return saveFile(file, response.headers.get("Content-Disposition")?.match(/"(.*)"/)?.[1] ?? "");
  const text = response?.status === 422 ? await response.text() : "The file did not arrive. Export it again.";
  const props = { children: text, className: "problem", role: "alert" };
  dash_clientside.set_props("export-job", { children: { namespace: "dash_html_components", type: "Div", props } });
}

document.addEventListener("click", (event) => isFrom(event, "#export-again") && fetchAndSave());
document.addEventListener("click", (event) => isFrom(event, "#assessment-report") && byId("export").click());

/**
 * Once opened the dialog stays mounted, so that its work goes on when it is closed.
 * @param {number} _clicks @param {unknown} datesBefore @param {string[]?} chosenBefore
 */
export function open(_clicks, datesBefore, chosenBefore) {
  if (timeline?.playing) timeline.toggle();
  const [view, steps] = [currentView(), scene.frames?.steps];
  if (!view || !steps) return [true, true, "There is no map to export yet.", "all", true, "1", [], []];
  const dates = steps.labels.map((label, step) => ({ value: `${step}`, label: capitalised(label) }));
  const area = view.isWholeRiver ? "the whole river" : "the part that you zoomed to";
  return [
    true,
    true,
    `Pictures follow the Map page: ${steps.labels[view.step]}, as ${view.view}, for ${area}.`,
    view.playback,
    steps.noun !== "month" || steps.labels.length < 12,
    timeline.speed.value,
    dates,
    isSame(dates, datesBefore) && chosenBefore?.length ? chosenBefore : spreadDates(steps, view.step),
  ];
}

/** @param {string} playback */
export const seasonHasNoYears = (playback) => [0, 1].map(() => playback === "season");

/**
 * `years` holds the first and last of an animation, and then those of the predictions.
 * @param {unknown} _clicks @param {MapRequest?} shown @param {unknown} rule @param {string} size
 * @param {string} playback
 * @param {string} speed @param {string[]} dates @param {string[]} years @param {string[][]} offeredYears
 * @param {string?} period
 */
export function ask(_clicks, shown, rule, size, playback, speed, dates, years, offeredYears, period) {
  const [{ kind, format }, view] = [triggeredBy(), currentView()];
  if (!view) return {};
  const [isFilm, isPicture] = [kind === "animation", kind === "map" || kind === "panel"];
  // An end that was left alone stays open, since a winter or a rule's period can lie across it.
  const ends = [offeredYears[0]?.[0], offeredYears[0]?.at(-1)];
  const span = [0, 1].map((i) => years[isFilm ? i : i + 2]).map((year, i) => (year === ends[i] ? null : year));
  const hasYears = kind === "predictions" || (isFilm && playback !== "season");
  const hasStep = kind === "map" || (format === "gpkg" && view.playback === "all" && !shown?.rule);
  lastPressed = /** @type {HTMLElement?} */ (document.activeElement);
  return {
    kind,
    format,
    shown,
    rule: shown?.rule ?? rule,
    view: { ...view, bounds: view.isWholeRiver ? null : view.bounds, ...(isFilm && { playback }) },
    steps: kind === "panel" ? dates : hasStep ? [view.step] : [],
    years: hasYears ? span : [null, null],
    size: isFilm || isPicture ? size : "auto",
    speed: isFilm ? speed : 1,
    period: kind === "report" ? period : null,
    at: Date.now(), // so that asking twice saves twice
  };
}

/**
 * The choices are disabled during the work, so the focus goes to Cancel and comes back.
 * @param {{ isCancelled: boolean }?} state
 */
export function whileBusy(state) {
  const isBusy = Boolean(state && !state.isCancelled);
  if (isBusy !== byId("export-choices").hasAttribute("disabled"))
    setTimeout(() => (isBusy ? document.getElementById("export-job-status-button") : lastPressed)?.focus(), 150);
  return isBusy;
}

/** @param {{ props: DashProps }?} status @param {{ at: number }} wanted */
export function save(status, wanted) {
  if (status?.props.className !== "waiting" || wanted.at === lastSaved?.at) return;
  lastSaved = wanted;
  fetchAndSave();
}
