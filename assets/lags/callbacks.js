// The Rain and flow page. Moving between a fit's curves never calls the server.
import { ifChanged, triggeredBy } from "../shared/dash.js";
import { nearest } from "../shared/values.js";
/** @typedef {{ data: { y: number[] }[], layout: { shapes?: object[], uirevision?: string } }} Figure */
/**
 * @typedef {{ curve: Figure, surface: Figure, places: (number | string)[], rows: number[][][], captions: string[] }}
 *   Curves
 */

/** Nothing is asked for until the page is open. @param {boolean} isHidden @param {unknown[]} values */
export function request(isHidden, ...values) {
  const [upload, varies_with, lags, missing_rain, time, rain, flow, date_order, decimal, gauge, dataset, asked] =
    values;
  const series = { upload, time, rain, flow, date_order, decimal, ...(gauge ? { gauge, dataset } : {}) };
  const wanted = { ...series, varies_with, lags: lags ?? "", missing_rain };
  return isHidden ? dash_clientside.no_update : ifChanged(wanted, asked);
}

/**
 * The check on unseen flow waits for the fit, and goes with it.
 * @param {unknown[]} answered @param {unknown} checked
 */
export const fitted = ([wanted = null], checked) => [ifChanged(wanted, checked ?? null), !wanted];

/**
 * The df that are set by hand, and each slider's value, label and reset button.
 * @param {number[]} values @param {unknown} _clicks @param {Record<string, number>} automatic
 */
export function setDf(values, _clicks, automatic) {
  const terms = dash_clientside.callback_context.inputs_list[0].map((input) => input.id.term);
  const reset = triggeredBy().lags === "df-reset" && triggeredBy().term;
  const df = terms.map((term, i) => (term === reset ? automatic[term] : values[i]));
  const isSet = terms.map((term, i) => Math.abs(df[i] - automatic[term]) > 1e-6);
  return [
    Object.fromEntries(terms.flatMap((term, i) => (isSet[i] ? [[term, df[i]]] : []))),
    terms.map((term) => (term === reset ? automatic[term] : dash_clientside.no_update)),
    df.map((value) => `${value.toFixed(1)} df`),
    isSet.map((set) => (set ? "set" : "")),
  ];
}

/** @param {number | string} y a number or a date */
const asNumber = (y) => (typeof y === "string" ? Date.parse(y.replace(" ", "T")) : y);

/** @param {Curves?} curves @param {number} place @param {{ points: { y: number | string }[] }?} click */
export function showCurve(curves, place, click) {
  if (!curves) return Array(4).fill(dash_clientside.no_update);
  const { places, rows, captions } = curves;
  const isClick = click && triggeredBy().lags === "surface";
  const row = isClick
    ? nearest(places.length, (i) => Math.abs(asNumber(places[i]) - asNumber(click.points[0].y)))
    : Math.min(place, rows.length - 1);
  const [curve, surface] = structuredClone([curves.curve, curves.surface]);
  for (const [i, trace] of curve.data.entries()) trace.y = rows[row][i];
  const line = { color: "#d9620f", width: 2 };
  surface.layout.shapes = [{ type: "line", xref: "paper", x0: 0, x1: 1, y0: places[row], y1: places[row], line }];
  curve.layout.uirevision = surface.layout.uirevision = "kept";
  return [curve, surface, captions[row], isClick ? row : dash_clientside.no_update];
}
