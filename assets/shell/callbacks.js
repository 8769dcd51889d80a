// Moving between pages, and what they share.
import { ifChanged, propsOf } from "../shared/dash.js";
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
  // New data have their rule before they have their map.
  if (rest.length > 1 && propsOf("dataset").data !== choice.dataset) return dash_clientside.no_update;
  const { automatic, hasSeasons, sinceFirst, rule: mapRule, limits, playback, ...fit } = choice;
  return ifChanged({ ...fit, unit, rule }, described);
}
