// What the Map page says about the fit: its messages, the df beside each slider, and the wait for it.
import { byId, element, problemBox, setText, warningBox } from "../shared/dom.js";
/** @import { Answered } from "./refits.js" */

/** @param {string} message */
export const showProblem = (message) => byId("fit-messages").replaceChildren(problemBox(message));

/** @param {string[]} warnings */
function showWarnings(warnings) {
  const boxes = warnings.map((text) => warningBox(text));
  const summary = element("summary", {}, `${warnings[0]} (${boxes.length - 1} more)`);
  const gathered =
    boxes.length > 2 ? [element("details", { className: "warning" }, summary, ...boxes.slice(1))] : boxes;
  byId("fit-messages").replaceChildren(...gathered);
}

/** @param {string} term @param {number} value */
const dfText = (term, value) =>
  term === "mixture" ? `${Math.round(100 * value)}%` : `${value.toFixed(value < 100 ? 1 : 0)} df`;

/** @param {Answered} answer */
export function showFit({ line, notes, warnings, df, request }) {
  byId("fit-line").textContent = byId("fit-line").title = line;
  byId("about-fit").replaceChildren(...notes.map((note) => element("li", {}, note)));
  showWarnings(warnings);
  for (const slider of document.querySelectorAll("#sliders .df-slider")) {
    const term = slider.getAttribute("data-term") ?? "";
    slider.querySelector("button")?.classList.toggle("set", term in request.df);
    slider.querySelector(".df")?.replaceChildren(term in df ? dfText(term, df[term]) : "");
  }
}

/** @param {string?} doing null when there is nothing to wait for */
export function showWait(doing, canCancel = false) {
  if (!document.getElementById("busy")) return;
  byId("busy").classList.toggle("on", Boolean(doing));
  byId("cancel-fit").hidden = !canCancel;
  if (doing) setText(byId("busy-text"), doing);
}
