// Moving between pages, and what they share.
import { ifChanged } from "../shared/dash.js";
import { changed } from "./address.js";

export { changed as writeAddress };

/**
 * Whether each page is hidden, and then each link's class. An unknown address shows the first page.
 * @param {string?} address @param {string[]} paths
 */
export function showPage(address, ...paths) {
  /** @param {string?} path */
  const bare = (path) => path?.replace(/\/$/, "");
  const current = Math.max(paths.map(bare).indexOf(bare(address)), 0);
  const links = [...document.querySelectorAll("header nav a")];
  for (const [i, link] of links.entries()) link.ariaCurrent = i === current ? "page" : null;
  document.title = `${links[current].textContent} · Reachwise`;
  changed();
  return [...paths.map((_, i) => i !== current), ...paths.map((_, i) => (i === current ? "current" : ""))];
}

/**
 * A page's work starts only when the page is open and what it describes has changed.
 * @param {boolean} isHidden @param {Record<string, unknown>?} choice @param {string} unit @param {unknown[]} rest
 */
export function whenOpen(isHidden, choice, unit, ...rest) {
  if (isHidden || !choice) return dash_clientside.no_update;
  const [described, rule] = rest.reverse();
  const { automatic, hasSeasons, sinceFirst, rule: mapRule, playback, ...fit } = choice;
  return ifChanged({ ...fit, unit, rule }, described);
}

/**
 * The Map and Assessment pages each have a list of rules, and the two stay in step.
 * @param {string} onPage @param {string} onMap @param {unknown[]} custom
 */
export function chooseRule(onPage, onMap, ...custom) {
  const [statistic, percentile, comparison, threshold, unit, years] = custom;
  const name = dash_clientside.callback_context.triggered_id === "assessment-rule" ? onPage : onMap;
  const rule = name === "custom" ? { statistic, percentile, comparison, threshold, unit, years } : name;
  return [rule, name, name, name !== "custom", statistic !== "percentile"];
}
