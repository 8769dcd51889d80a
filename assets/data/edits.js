// Sends what the user does on the Data page to the project on the server, which is all that any tab shows.
import { propsOf, setData } from "../shared/dash.js";
import { button, byId, element, problemBox } from "../shared/dom.js";
import { post } from "../shared/server.js";
import { isSame, messageOf } from "../shared/values.js";
/** @typedef {{ dataset: string, project: string, revision: string }} Shown */
/** @typedef {{ shown: Shown, problem: string, notice: { text: string, button: string, edit: object }? }} Answer */
/** @typedef {[string[], { value: string }[], string?, string?, Record<string, unknown>?]} Context */

/** The actions that change nothing, and have a store of their own. @type {Record<string, string | undefined>} */
const STORES = { open: "data-opening", save: "data-saving", report: "data-saving" };
const otherTabs = new BroadcastChannel("reachwise-projects");
/** @type {Shown?} */
let shown = null;
/** Settles when every edit so far has been answered. */
let queue = Promise.resolve();

/** @param {Node[]} content */
export const say = (...content) => document.getElementById("data-sending")?.replaceChildren(...content);

/** @param {object} [change] */
async function send(change) {
  const where = { dataset: propsOf("dataset").data ?? "", project: shown?.project ?? "" };
  const response = await post("_project/edit", { ...where, ...change }).catch(() => null);
  if (response?.status === 422) throw new Error(await response.text());
  if (!response?.ok) throw new Error("The server did not answer, so this page may be out of date. Try again.");
  /** @type {Answer} */
  const answer = await response.json();
  if (!isSame(answer.shown, shown)) {
    if (answer.shown.project !== shown?.project) say();
    shown = answer.shown;
    setData("data-wanted", shown);
  }
  const { notice, problem } = answer;
  if (problem) say(problemBox(problem));
  if (!change || problem) return;
  otherTabs.postMessage("changed");
  if (propsOf("data-opening").data) setData("data-opening", null);
  if (!notice) return say();
  const otherWay = button(notice.button, () => edit(notice.edit));
  say(element("div", { className: "data-notice" }, element("span", {}, notice.text), otherWay));
}

/** One at a time and in order. With no change, the page only catches up with the server. @param {object} [change] */
export function edit(change) {
  queue = queue.then(() => send(change)).catch((error) => say(problemBox(messageOf(error))));
}

/**
 * Tells what the user did from what the page did to itself, which Dash reports alike.
 * All but the last five values are the controls, which are read from what set off the callback.
 * @param {unknown[]} values
 */
export function sort(...values) {
  const [given, questions, reach, station, inControls] = /** @type {Context} */ (values.slice(-5));
  /** @type {{ action: string, value: string }[]} */
  const pressed = [];
  for (const { prop_id: source, value } of dash_clientside.callback_context.triggered) {
    if (source === "data-pressed.data" && value) pressed.push(/** @type {(typeof pressed)[0]} */ (value));
    if (!source.startsWith("{")) continue;
    /** @type {Record<string, string>} */
    const id = JSON.parse(source.slice(0, source.lastIndexOf(".")));
    const [setting, entry] = [id["data-setting"], id["data-entry"]];
    if (setting && inControls && !isSame(value ?? "", inControls[setting] ?? "")) {
      setData("data-in-controls", { ...inControls, [setting]: value });
      edit({ setting, value: value ?? null });
    } else if (entry === "project" && value && value !== id.value) edit({ action: "turn_to", value });
    else if (entry === "role" && value && !id.value.endsWith(` ${value}`))
      edit({ action: "role", value: id.value.split(" ")[0], role: value });
  }
  const answers = questions.map(({ value }, i) => [value.slice(value.indexOf(" ") + 1), given[i] ?? ""]);
  for (const { action, value } of pressed) {
    const store = STORES[action];
    if (store) queue = queue.then(() => setData(store, { ...shown, action, attempt: Date.now() }));
    else edit({ action, value, reach: reach ?? "", station: station ?? "", answers });
  }
}

/** The project is read only while the page is open. @param {boolean} isHidden */
export function whenOpen(isHidden) {
  if (isHidden) say();
  else edit();
}

/** Dash would lose the click on a button that is drawn afresh just after it, as when the page catches up. */
export function hearButtons() {
  document.addEventListener("click", ({ target }) => {
    const found = target instanceof Element && target.closest(`#page-data button[id^='{"data-action"']`);
    if (!found) return;
    const id = JSON.parse(found.id);
    setData("data-pressed", { action: id["data-action"], value: id.value, at: performance.now() });
  });
}

export function followOtherTabs() {
  const catchUp = () => shown && !document.hidden && !byId("page-data").hidden && edit();
  otherTabs.addEventListener("message", catchUp);
  document.addEventListener("visibilitychange", catchUp);
  window.addEventListener("focus", catchUp);
}
