// Lays out a legend that the server wrote. legend.css draws each key's symbol.
import { element } from "../shared/dom.js";
/** @import { Key, Legend, Palette } from "./payloads.js" */
/** @import { River } from "./scene.js" */
/** @import { View } from "./view.js" */

/** @param {string} className @param {string} [colour] */
export const symbol = (className, colour) => element("i", { className, style: colour ? `background:${colour}` : "" });

/** @param {River} river */
export const colourVariables = ({ colours }) =>
  Object.entries(colours)
    .map(([name, colour]) => `--map-${name}:${colour}`)
    .join(";");

/** @param {Key} key @param {number} largestRadius */
export function keyItem(key, largestRadius = 0) {
  if (key.symbol === "arrows") return element("li", {}, `▲▼ ${key.text}`);
  const mark = symbol(key.symbol, key.colour);
  if (key.size) mark.style.width = mark.style.height = `${2 * key.size * largestRadius}px`;
  return element("li", key.hint ? { title: key.hint } : {}, mark, key.text);
}

/** @param {Legend} legend @param {Palette} palette */
function colourBar({ ticks, swatches = [] }, { colours, widening }) {
  if (!ticks) {
    const labels = swatches.map((label, i) =>
      element("span", { style: `border-top:${4 + 2 * widening[i]}px solid ${colours[i]}` }, label),
    );
    return element("div", { className: "swatches" }, ...labels);
  }
  const labels = ticks.map(({ place, label, colour }) =>
    element("span", { className: colour ? "limit" : "", style: `left:${100 * place}%;--tick:${colour ?? ""}` }, label),
  );
  return element("div", { className: "ramp", style: `background:linear-gradient(90deg,${colours})` }, ...labels);
}

/**
 * The colour bar, and the keys of what is switched on.
 * @param {Element} box @param {Legend} legend @param {Palette} palette
 * @param {{ view: string, overlays: string[] }} choices @param {View} view
 */
export function showLegend(box, legend, palette, choices, { river, largestRadius }) {
  const keys = legend.keys
    .filter(
      ({ overlay, view = choices.view }) => view === choices.view && (!overlay || choices.overlays.includes(overlay)),
    )
    .map((key) => keyItem(key, largestRadius));
  box.replaceChildren(
    element("div", {}, element("strong", {}, legend.title), colourBar(legend, palette)),
    element("ul", { style: colourVariables(river) }, ...keys),
  );
}
