// Finding a station or a reach by its name or id.
import { placeAt } from "../drawing/scene.js";
import { byId, element } from "../shared/dom.js";
/** @import { Place, River } from "../drawing/scene.js" */

/** A whole name or id comes before a part of a name. @param {River} river @param {string} wanted in lower case */
function find(river, wanted) {
  /** @param {string[]} names */
  const among = (names, text = wanted) => names.findIndex((name) => name.toLowerCase() === text);
  const partly = river.stationNames.findIndex((name) => name.toLowerCase().includes(wanted));
  return (
    placeAt(river, "station", among(river.stationNames)) ??
    placeAt(river, "station", among(river.stationIds)) ??
    placeAt(river, "reach", among(river.reachIds, wanted.replace(/^reach /, ""))) ??
    placeAt(river, "station", partly)
  );
}

export class Finder {
  names = element("datalist", { id: "station-names" });
  input = element("input", { id: "find", type: "search", placeholder: "Find a station or reach", autocomplete: "off" });

  /** @param {{ river: River? }} scene @param {(place: Place) => void} onFound */
  constructor(scene, onFound) {
    const { input, names } = this;
    const search = () => {
      const wanted = input.value.trim().toLowerCase();
      if (!scene.river || !wanted) return;
      const place = find(scene.river, wanted);
      if (place) return onFound(place);
      input.setCustomValidity("No station has that name or id, and no reach that id.");
      input.reportValidity();
    };
    input.ariaLabel = "Find a station or reach, by name or id";
    input.setAttribute("list", names.id);
    input.oninput = (event) => {
      input.setCustomValidity("");
      const { inputType } = /** @type {InputEvent} */ (event);
      if (!inputType || inputType === "insertReplacementText") search(); // taken from the list
    };
    const form = element("form", {}, input, names);
    form.onsubmit = (event) => {
      event.preventDefault();
      search();
    };
    byId("finder").replaceChildren(form);
  }

  /** @param {River} river */
  offer({ stationNames, stationIds }) {
    const options = stationNames.map((value, i) =>
      element("option", { value }, value === stationIds[i] ? "" : stationIds[i]),
    );
    this.names.replaceChildren(...options);
    this.input.value = "";
  }
}
