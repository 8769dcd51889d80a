// Talking to Dash's components.
import { isSame } from "./values.js";

/** @param {string} id @param {unknown} value */
export const setValue = (id, value) => dash_clientside.set_props(id, { value });

/** @param {string} id @param {unknown} data */
export const setData = (id, data) => dash_clientside.set_props(id, { data });

/** @param {string} id */
export const propsOf = (id) => dash_component_api.getLayout(id)?.props ?? {};

/** A callback's output, which sets off nothing if it is as it was. @param {unknown} value @param {unknown} before */
export const ifChanged = (value, before) => (isSame(value, before) ? dash_clientside.no_update : value);

/** The id of the component that set off this callback, if that id is a dictionary. */
export function triggeredBy() {
  const id = dash_clientside.callback_context.triggered_id;
  return id && typeof id === "object" ? id : {};
}
