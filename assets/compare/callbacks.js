// Joins the Compare page to Dash: its controls make a question, and the server's answer goes on the stage.
import { riverOf } from "../drawing/scene.js";
import { scene as mapScene } from "../map/stage.js";
import { setData, setValue } from "../shared/dash.js";
import { saveFile } from "../shared/dom.js";
import { fetchPacked, RecentAnswers } from "../shared/server.js";
import { messageOf } from "../shared/values.js";
import { hold } from "../shell/address.js";
import { Stage } from "./stage.js";
/** @import { RiverPayload } from "../drawing/payloads.js" */
/** @import { Place, River } from "../drawing/scene.js" */
/** @import { MapsPayload, Path } from "./payloads.js" */
/** @import { Answer, Options } from "./stage.js" */
/**
 * It has the Map page's settings too. `reach` asks for the long profile through that reach.
 * @typedef {{ dataset: string, sides?: Record<string, unknown>[], change?: { stations: string[], from?: string },
 *   cut?: object, reach?: unknown }} Question
 */

const MOST_BYTES_KEPT = 40e6;
const WITHOUT_DF = ["kriging", "map"];
const PATIENCE_MS = 2000;

/** @type {RecentAnswers<{ bytes: number }>} */
const kept = new RecentAnswers(MOST_BYTES_KEPT);
const state = {
  wanted: /** @type {{ question: Question, river: River, options: Options }?} */ (null),
  waiting: /** @type {AbortController?} */ (null),
  /** A large river, whole. */
  large: /** @type {{ dataset: string, river: Promise<River> }?} */ (null),
  leftOut: /** @type {string[]} */ ([]),
  linkedYear: /** @type {number | undefined} */ (undefined),
  waitingSince: 0,
  turn: 0,
};
/** It is made when the page is first opened. @type {Stage} */
export let stage;

/**
 * What a tab asks. Null means that its long work is not yet done.
 * @param {string} tab @param {(control: string) => unknown} value @param {boolean} isRobustnessDone
 * @param {string} [ranked] the station that is chosen in the ranking
 * @returns {object?}
 */
function questionOf(tab, value, isRobustnessDone, ranked) {
  /** @param {string[]} parts */
  const values = (parts, prefix = "") => Object.fromEntries(parts.map((part) => [part, value(prefix + part)]));
  const questions = {
    maps: { sides: ["a-", "b-"].map((side) => values(["method", "detail", "df", "date"], side)) },
    robustness: isRobustnessDone ? values(["extent"]) : null,
    refit: { change: values(["stations", "from", "to", "flows", "tributary", "factor"]) },
    ranking: ranked === undefined ? null : { df: {}, change: { stations: [ranked] } },
    cut: { cut: { reach: value("mouth"), percent: value("percent") }, reach: value("mouth") },
    profile: { reach: value("source") },
  };
  return questions[/** @type {keyof typeof questions} */ (tab)];
}

/**
 * @template Payload @param {string} name @param {object} question @param {AbortSignal} signal
 * @returns {Promise<Payload>}
 */
async function remembered(name, question, signal) {
  const key = name + JSON.stringify(question);
  return /** @type {Payload} */ (
    kept.keep(key, kept.get(key) ?? (await fetchPacked(`_compare/${name}`, question, signal)))
  );
}

/** @param {Question} question @param {AbortSignal} signal @returns {Promise<Answer>} */
async function answerTo(question, signal) {
  /** @type {[MapsPayload, Path | undefined]} */
  const [maps, path] = await Promise.all([
    remembered("maps", { ...question, reach: undefined }, signal),
    question.reach ? remembered("profile", { ...question, cut: undefined }, signal) : undefined,
  ]);
  return { ...maps, question, path };
}

/** One question at a time: those asked meanwhile collapse into the latest. Only a slow one is given up for it. */
async function catchUp() {
  if (state.waiting) {
    if (performance.now() - state.waitingSince > PATIENCE_MS) state.waiting.abort();
    return;
  }
  stage.busy.classList.add("on");
  for (let asked; state.wanted && asked !== state.wanted;) {
    asked = state.wanted;
    const waiting = new AbortController();
    Object.assign(state, { waiting, waitingSince: performance.now() });
    const answer = await answerTo(asked.question, waiting.signal).catch(messageOf);
    if (asked !== state.wanted) continue;
    if (typeof answer !== "string") {
      stage.show(answer, asked.river, asked.options);
      continue;
    }
    stage.clear(asked.river); // maps of another question would mislead
    if (waiting.signal.aborted) stage.sayCancelled(catchUp);
    else stage.sayProblem(answer);
  }
  state.waiting = null;
  stage.busy.classList.remove("on");
}

/** The Map page's river, unless that page holds only the part in its own view. @param {string} dataset */
async function wholeRiver(dataset) {
  const { river } = mapScene;
  if (river?.dataset !== dataset) return null;
  if (!river.isLarge) return river;
  if (state.large?.dataset !== dataset) {
    /** @type {Promise<RiverPayload>} */
    const fetching = fetchPacked("_map/river", { dataset });
    state.large = { dataset, river: fetching.then((payload) => riverOf({ ...payload, dataset })) };
  }
  return state.large.river;
}

/** @param {Place} place */
function onChoose({ kind, id, position }) {
  const [{ leftOut }, { view }] = [state, stage.panes.all[0].layer];
  if (stage.tab === "refit" && kind === "station") {
    setValue("compare-stations", leftOut.includes(id) ? leftOut.filter((other) => other !== id) : [...leftOut, id]);
  } else if (view && ["cut", "profile"].includes(stage.tab)) {
    const beside = { x: view.stations[2 * position], y: view.stations[2 * position + 1] };
    const reach = kind === "reach" ? id : view.river.reachIds[view.reachNear(beside, Infinity)];
    setData("compare-clicked", { reach, at: Date.now() }); // a repeat is a change too
  }
}

/** @param {Question} question @param {number} step */
async function onSave(question, step) {
  try {
    /** @type {{ csv: string }} */
    const { csv } = await fetchPacked("_compare/changes", { ...question, step });
    saveFile(new Blob([csv], { type: "text/csv" }), "verdict-changes.csv");
  } catch (problem) {
    stage.sayProblem(messageOf(problem));
  }
}

/** @param {Record<string, unknown>[]} sides */
function markPreset([a, b]) {
  const holdsFirst = a.date !== "slider";
  const settings = b.date === "slider" && `${[a.method, b.method, a.detail, b.detail, holdsFirst]}`;
  for (const button of document.querySelectorAll(".compare-presets button"))
    button.ariaPressed = String(`${JSON.parse(button.getAttribute("data-settings") ?? "")}` === settings);
}

hold("compare-time", {
  ofData: true,
  read: () => (stage ? stage.year : state.linkedYear)?.toFixed(2),
  parse: (text) => (/^\d{4}(\.\d+)?$/.test(text) ? Number(text) : undefined),
  seed(year) {
    state.linkedYear = year;
  },
});

export const callbacks = {
  /**
   * @param {{ dataset: string, unit: string }?} request @param {unknown} robustness
   * @param {{ station_id: string }[][]} ranked
   */
  async show(request, robustness, ranked) {
    const [{ inputs }, turn] = [dash_clientside.callback_context, ++state.turn];
    /** @param {string} control */
    const value = (control, prop = "value") => inputs[`compare-${control}.${prop}`];
    if (!request) return;
    stage ??= Object.assign(new Stage({ onChoose, onSave, onCancel: () => state.waiting?.abort() }), {
      year: state.linkedYear,
    });
    const river = await wholeRiver(request.dataset).catch((problem) => {
      state.large = null;
      stage.sayProblem(messageOf(problem));
    });
    if (!river || turn !== state.turn) return;
    const [{ unit, ...fit }, tab] = [request, String(value("tab"))];
    const own = questionOf(tab, value, Array.isArray(robustness), ranked[0]?.[0]?.station_id);
    if (river !== stage.river) kept.clear();
    if (!own || tab !== stage.tab || river !== stage.river) stage.clear(river, tab);
    const withStations = { maps: value("show-stations", "checked") ? 2 : 0, refit: 1, profile: 1 }[tab] ?? 0;
    const question = { ...fit, period: value("period"), ...own };
    state.wanted = own && { question, river, options: { unit, limit: Number(value("limit")), withStations } };
    state.leftOut = /** @type {string[]} */ (value("stations"));
    if (tab === "maps") setTimeout(markPreset, 0, state.wanted?.question.sides);
    catchUp();
  },

  /**
   * Whether the level of detail is disabled, and whether the df's box is hidden.
   * @param {string} method @param {string} detail
   */
  offerDetail: (method, detail) => [WITHOUT_DF.includes(method), WITHOUT_DF.includes(method) || detail !== "hand"],
};
