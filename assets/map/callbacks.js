// Joins the Map page to Dash: its controls make a request, and the server's answer goes on the stage.
import { Assessed } from "../drawing/assessed.js";
import { Concentrations } from "../drawing/concentrations.js";
import { riverOf } from "../drawing/scene.js";
import { propsOf, setData, setValue } from "../shared/dash.js";
import { byId } from "../shared/dom.js";
import { fetchPacked, Refusal } from "../shared/server.js";
import { isSame } from "../shared/values.js";
import * as address from "../shell/address.js";
import { project, takeCentre, takeDate, takePlace } from "./address.js";
import { Pager } from "./pager.js";
import { Refits } from "./refits.js";
import { Skill } from "./skill.js";
import * as stage from "./stage.js";
import { layer, RULE_SHOWS, scene, timeline } from "./stage.js";
import * as status from "./status.js";
/** @import { RiverPayload } from "../drawing/payloads.js" */
/** @import { River } from "../drawing/scene.js" */
/** @import { PropsOf } from "../shell/address.js" */
/** @import { Answered, MapRequest } from "./refits.js" */
/** @import { InForce } from "./stage.js" */
/** @typedef {{ request: MapRequest, tag: string, unless: string[], isSaved: boolean }} FirstMap */
/** @typedef {Omit<MapRequest, "df"> & { automatic: Record<string, number>, hasSeasons: boolean }} Choice */
/** @typedef {Record<string, string> & { target: { kind: string, year?: number, show?: string } }} Row */

const state = {
  dataset: /** @type {string?} */ (null),
  firstRiver: /** @type {Promise<boolean>?} */ (null),
  answer: /** @type {Answered?} */ (null),
  pager: /** @type {Pager?} */ (null),
  /** The frames that the other pages were last told of. */
  announced: /** @type {object?} */ (null),
  /** The date that a row of a table asked for. */
  wantedYear: 0,
  hasAsked: false,
  isChoosing: false,
  isCancelling: false,
};
const mounted = stage.mount(followView).then(() => byId("cancel-fit").addEventListener("click", cancel));
const refits = new Refits({
  onAnswer(answer) {
    state.answer = answer;
    showAnswer();
  },
  onProblem: (message) => mounted.then(() => status.showProblem(`${message} The map has not changed.`)),
  onWait: showWait,
});
const skill = new Skill(scene, () => refits.isBusy || state.isChoosing || isStandingIn());

/** Whether the map on the screen only stands in for one that is being fitted. */
const isStandingIn = () => !isSame(propsOf("awaited").data, propsOf("fitted").data);

/** The answer may come before its river, and then waits for it. */
function showAnswer() {
  const [{ answer, pager }, { river }] = [state, scene];
  if (!answer || answer.request.dataset !== river?.dataset) return;
  if (pager) pager.paged = null;
  const frames = answer.assessed
    ? new Assessed(answer.assessed, river)
    : new Concentrations(answer.frames, river, pager?.cellsFor(answer.request, answer.frames));
  stage.showFrames(frames, answer.request, takeDate());
  goToWantedYear();
  status.showFit(answer);
  skill.follow(answer.request, river.isCheckedUnasked);
  layer.paintNow();
  address.changed();
  announce();
}

/** Tell the other pages what is on the map, once Dash has started. */
function announce() {
  if (!state.hasAsked || !scene.frames || state.announced === scene.frames) return;
  state.announced = scene.frames;
  byId("map-frame").dataset.shown = JSON.stringify(stage.shown);
  // After the frame, since Dash takes longer over a change than the map does.
  requestAnimationFrame(() => setTimeout(() => setData("shown", stage.shown)));
}

/** That year can be shown once a rule's frames are here. */
function goToWantedYear() {
  if (!state.wantedYear || !(scene.frames instanceof Assessed)) return;
  timeline.jumpTo(scene.frames.stepNearest(state.wantedYear));
  state.wantedYear = 0;
}

function showWait() {
  const isFitting = refits.isBusy || (state.isChoosing && (state.hasAsked || !scene.frames));
  const fitting = refits.done ? `Mapping… ${Math.round(100 * refits.done)}%` : "Fitting…";
  const isLoading = scene.frames?.holds(scene.time) === false && state.pager?.isBusy;
  status.showWait(isFitting ? fitting : isLoading ? "Loading…" : null, isFitting && state.hasAsked && !!scene.frames);
}

/** Put every control back to the map that is on the screen. */
function cancel() {
  if (!stage.shown) return;
  const { dataset, rule, sinceFirst, limits, playback = "all", ...model } = stage.shown;
  refits.cancel();
  state.isCancelling = true;
  setData("restore", model);
  setValue("show", scene.show);
  setValue("playback", playback);
  if (rule) setValue("since", sinceFirst ? "first" : "previous");
  const used = typeof rule === "object" ? rule.use : rule;
  if (used) setValue("map-rule", typeof used === "string" ? used : "custom");
}

/** A large river's lines and frames are fetched for what is in view. */
function followView() {
  const [{ pager }, { frames, selection, time }] = [state, scene];
  const bounds = pager && layer.bounds?.map((edge, side) => edge - pager.river.origin[side % 2]);
  if (!bounds) return;
  if (frames) pager.follow({ bounds, time, chosen: selection?.kind === "reach" ? selection.position : null });
  showWait();
}

/** @param {River} river */
function pagerOf(river) {
  return new Pager(river, {
    onArrival: () => layer.redraw({ moved: layer.view?.vertices !== river.vertices }),
    onProblem(message) {
      timeline.pause();
      status.showProblem(`${message} Move the map or the date to try again.`);
      status.showWait(null);
    },
  });
}

/** @param {string} dataset @returns {Promise<RiverPayload | Error>} */
const fetchRiver = (dataset) => fetchPacked("_map/river", { dataset, inParts: true }).catch((error) => error);

/**
 * Resolves to whether the river can have no base map, as a fictional one cannot.
 * @param {string?} dataset @param {Promise<RiverPayload | Error>} [fetching]
 */
async function openRiver(dataset, fetching) {
  state.dataset = dataset;
  if (!dataset) return true;
  const [payload] = await Promise.all([fetching ?? fetchRiver(dataset), mounted]);
  if (dataset !== state.dataset) return true;
  if (payload instanceof Error) {
    status.showProblem(payload.message);
    if (payload instanceof Refusal) address.lost(dataset);
    return true;
  }
  address.opened(dataset, payload.tag);
  const [river, centre, place] = [riverOf({ ...payload, dataset }), takeCentre(), takePlace()];
  state.pager = river.isLarge ? pagerOf(river) : null;
  stage.showRiver(river);
  if (centre) layer.moveTo(centre);
  if (place) stage.choose(stage.placeNamed(place));
  showAnswer();
  return river.simulated;
}

/**
 * The first map is drawn as soon as there is a page for it, without waiting for Dash's callbacks.
 * @param {FirstMap} first
 */
export async function fetchFirstMap({ request, tag, unless, isSaved }) {
  project.isSaved = isSaved;
  const link = new URLSearchParams(location.search);
  if ((link.get("data") ?? tag) !== tag) return;
  const river = fetchRiver(request.dataset);
  state.firstRiver = openRiver(request.dataset, river);
  const isOtherModel = isSaved || link.get("v") === "1" || unless.some((key) => link.has(key));
  const isUsual = !isOtherModel && !RULE_SHOWS.includes(link.get("show") ?? "");
  await Promise.all([river, isUsual && refits.ask({ ...request, df: {} })]);
}

/** @param {PropsOf} propsOf the first layout's */
export function setFirstOptions(propsOf) {
  const values = ["view", "show", "overlays", "unit"].map((id) => propsOf(id).value);
  callbacks.setOptions(.../** @type {[string, string, string[], string]} */ (values));
}

export const callbacks = {
  /** @param {string?} dataset */
  openRiver(dataset) {
    const begun = dataset === state.dataset && state.firstRiver;
    state.firstRiver = null;
    return begun || openRiver(dataset);
  },

  /** @param {string} view @param {string} show @param {string[]} overlays @param {string} unit */
  setOptions(view, show, overlays, unit, baseMap = false) {
    Object.assign(scene, { view, overlays, unit });
    Object.assign(stage.wanted, { show, baseMap });
    stage.restyle();
    skill.showInUnit();
  },

  /** @param {boolean} isChoosing */
  setChoosing(isChoosing) {
    state.isChoosing = isChoosing;
    showWait();
  },

  /**
   * Returns whether the season and the trend cannot be played apart. `values` and `ids` are the df sliders'.
   * @param {Choice?} choice @param {number[]} values @param {string} show @param {string | object} rule
   * @param {InForce?} inForce @param {string} since @param {string} playback @param {{ term: string }[]} ids
   */
  ask(choice, values, show, rule, inForce, since, playback, ids) {
    // New data have their rule before they have their fit.
    if (!choice || inForce?.dataset !== choice.dataset) return true;
    stage.followRule(inForce);
    const { automatic, hasSeasons, ...request } = choice;
    const isByRule = inForce.hasRule && RULE_SHOWS.includes(show);
    if (isByRule) Object.assign(request, { rule, sinceFirst: since === "first" });
    else if (hasSeasons && playback !== "all") request.playback = playback;
    if (inForce.limits) request.limits = inForce.limits;
    const isSet = ids.map(({ term }, i) => term in automatic && Math.abs(values[i] - automatic[term]) > 1e-6);
    const df = Object.fromEntries(ids.flatMap(({ term }, i) => (isSet[i] ? [[term, values[i]]] : [])));
    // After Cancel the sliders stand where they were until they are made again.
    state.isCancelling &&= !dash_clientside.callback_context.triggered.some(({ prop_id }) => prop_id === "choice.data");
    if (!state.isCancelling) refits.ask({ ...request, df });
    state.hasAsked = true;
    // New sliders need their df, even where the map stays as it is.
    requestAnimationFrame(() => {
      if (state.answer && refits.shown === refits.wanted) status.showFit(state.answer);
      announce();
    });
    return isByRule || !hasSeasons;
  },

  /** Show the place that was chosen in a table. @param {Row[]?} rows */
  goTo(rows) {
    if (!rows?.length) return dash_clientside.no_update;
    const { kind, year, show } = rows[0].target;
    state.wantedYear = year ?? 0;
    if (show && !RULE_SHOWS.includes(stage.wanted.show)) setValue("show", show);
    goToWantedYear();
    byId("link-map").click();
    stage.choose(stage.placeNamed({ kind, id: rows[0][`${kind}_id`] }), { reveal: true });
    return [];
  },

  /** @param {number?} clicks @param {{ value: number }[]} marks */
  reset: (clicks, marks) => (clicks ? marks[0].value : dash_clientside.no_update),
  closePlace: () => stage.choose(null),
};
