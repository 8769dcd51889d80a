// The address holds the view. dashboard/ui/shell/address.py names the controls, and a page's code can add other parts.
import { setData } from "../shared/dash.js";
import { button, byId, warningBox } from "../shared/dom.js";
import { attempt, controlPart, propsIn } from "./held-controls.js";
/** @import { Held } from "./held-controls.js" */
/** @typedef {(id: string) => DashProps} PropsOf */
/**
 * `read` gives the text or nothing, and `parse` the value or undefined. `seed` may put the value in the first layout.
 * `ofData` marks what means nothing for other data.
 * @template Value
 * @typedef {{ ofData: boolean, read(): string | null | undefined, parse(text: string): Value | undefined,
 *   seed?(value: Value, propsOf: PropsOf): void }} Part
 */

const VERSION = "2"; // written last, so that a link which was cut short lacks it
const ADDED_BY_OTHERS = /^(utm_.*|fbclid|gclid)$/;
const OPENED = "reachwise-opened-1";
const MOST_OPENED = 8;
const MESSAGES = {
  damaged: "This link is damaged, so you see the default view. Ask for the link again.",
  newer: "This link is from a newer version of Reachwise, so you see the default view.",
  otherData:
    "This link was made for other data than you see here. Its settings are used, but not its date, place or df. " +
    "Open the same data, and then the link again.",
  gone: "The server no longer holds the data that you opened. Open the files again on the Data page.",
};

/** @type {Map<string, Part<unknown>>} */
let parts = new Map();
/** What the link gave for each key. @type {Map<string, unknown>} */
const given = new Map();
/** The data set that every visitor sees. @type {{ dataset: unknown, tag: string? }} */
let start = { dataset: null, tag: null };
/** @type {string?} */
let tag = null;
let pending = 0;

/**
 * The data sets that this browser opened, by tag. The address has only the tag, so a link gives no one else the data.
 * @returns {Map<string?, string>}
 */
const openedBefore = () => attempt(() => new Map(JSON.parse(localStorage.getItem(OPENED) ?? "[]"))) ?? new Map();

/** @param {string?} dataset */
function remember(dataset) {
  const known = openedBefore();
  known.delete(tag);
  if (dataset) known.set(tag, dataset);
  attempt(() => localStorage.setItem(OPENED, JSON.stringify([...known].slice(-MOST_OPENED))));
}

/** @param {string} text */
function say(text) {
  const notice = document.getElementById("notice");
  if (!notice) return void requestAnimationFrame(() => say(text));
  const dismiss = button("Dismiss", () => notice.replaceChildren());
  notice.replaceChildren(warningBox(text, dismiss));
}

/** @param {URLSearchParams} query */
const keysOf = (query) => [...query.keys()].filter((key) => !ADDED_BY_OTHERS.test(key));

/** @param {URLSearchParams} query */
function valuesOf(query) {
  const keys = keysOf(query).filter((key) => key !== "v" && key !== "data");
  return new Map(keys.map((key) => [key, parts.get(key)?.parse(query.get(key) ?? "")]));
}

/** What is wrong with a link, if anything. @param {URLSearchParams} query */
export function faultOf(query) {
  if (keysOf(query).length && !["1", VERSION].includes(query.get("v") ?? ""))
    return Number(query.get("v")) > Number(VERSION) ? MESSAGES.newer : MESSAGES.damaged;
  return [...valuesOf(query).values()].includes(undefined) ? MESSAGES.damaged : null;
}

function write() {
  const held = new URLSearchParams();
  for (const [key, part] of parts) {
    const text = part.read();
    if (typeof text === "string") held.set(key, text);
  }
  if (tag) held.set("data", tag);
  held.set("v", VERSION);
  const query = `${held}`.replace(/%2C|%3A|%7E/g, decodeURIComponent);
  attempt(() => history.replaceState(history.state, "", `${location.pathname}?${query}`)); // Safari rations these
  // A click follows Dash's own copy of a link. This one is for opening the page in another tab.
  for (const link of document.querySelectorAll("header a"))
    link.setAttribute("href", `${link.getAttribute("href")?.split("?")[0]}?${query}`);
}

export function changed() {
  clearTimeout(pending);
  pending = setTimeout(write, 150);
}

/**
 * Hold more than Dash's controls. Returns a way to take what the link gave for this key, which is given once.
 * @template Value @param {string} key @param {Part<Value>} part
 */
export function hold(key, part) {
  parts.set(key, part);
  return () => {
    const value = /** @type {Value | undefined} */ (given.get(key));
    given.delete(key);
    return value;
  };
}

/** Put the link's values into the layout. Returns a way to each component's props. @param {DashNode} layout */
export function restore(layout) {
  const components = new Map([...propsIn(layout)].map((props) => [props.id, props]));
  /** @type {PropsOf} */
  const propsOf = (id) => components.get(id) ?? {};
  const held = /** @type {{ controls: Record<string, Held>, tag: string? }} */ (propsOf("held-in-address").data);
  const controls = new Map(
    Object.entries(held.controls).map(([key, own]) => [key, controlPart(propsOf(own.component), own)]),
  );
  parts = new Map([...controls, ...parts]);
  start = { dataset: propsOf("dataset").data, tag: held.tag };
  tag = start.tag;

  const query = new URLSearchParams(location.search);
  const [fault, wanted] = [faultOf(query), query.get("data") ?? tag];
  if (!fault && query.get("v") === "1")
    for (const [key, own] of Object.entries(held.controls)) if (own.in_version_1) given.set(key, own.in_version_1);
  if (fault) say(fault);
  else for (const [key, value] of valuesOf(query)) given.set(key, value);
  if (wanted !== tag && openedBefore().has(wanted)) {
    tag = wanted;
    propsOf("dataset").data = openedBefore().get(tag);
  } else if (wanted !== tag && !fault) {
    for (const [key, part] of parts) if (part.ofData) given.delete(key);
    say(MESSAGES.otherData);
  }
  for (const [key, value] of given) parts.get(key)?.seed?.(value, propsOf);
  if (!propsOf("dataset").data && location.pathname === propsOf("link-map").href)
    history.replaceState(null, "", propsOf("link-data").href);
  // Dash's links drop the query, even the link to the page that is open. It is put back before Dash reads the address.
  window.addEventListener("_dashprivate_pushstate", write);
  return propsOf;
}

/** The data set that is now on the map. @param {string} dataset @param {string} itsTag */
export function opened(dataset, itsTag) {
  if (itsTag !== tag) {
    given.clear();
    byId("notice").replaceChildren();
  }
  tag = itsTag;
  if (dataset !== start.dataset) remember(dataset);
  changed();
}

/**
 * The server has dropped a data set. If a reload asked for it, go back to the one that every visitor sees.
 * @param {string} dataset
 */
export function lost(dataset) {
  if (openedBefore().get(tag) !== dataset) return;
  remember(null);
  given.clear();
  tag = start.tag;
  say(MESSAGES.gone);
  setData("dataset", start.dataset);
}
