// Tells what the user did on the Data page from what the page did to itself. Dash reports both alike, and a report of
// the second kind would cancel the server's answer to the first.
import { ifChanged, setData } from "../shared/dash.js";
import { isSame } from "../shared/values.js";
/** @typedef {{ files: { token: string, role: string }[] }} Batch */

/** The actions that have a store of their own. @type {Record<string, string | undefined>} */
const STORES = { open: "data-opening", save: "data-saving", report: "data-saving" };

/** @param {string} store @param {object} data */
const tell = (store, data) => setData(store, { ...data, attempt: Date.now() });

/**
 * The first four are the controls, which are read from what set off the callback.
 * @param {[unknown, unknown, unknown, unknown, string[], string?, string?, Record<string, unknown>?, Batch?]} values
 */
export function sort(...values) {
  const [, , , , answers, reach, station, inControls, batch] = values;
  for (const { prop_id: source, value } of dash_clientside.callback_context.triggered) {
    if (!source.startsWith("{")) continue;
    /** @type {Record<string, string>} */
    const id = JSON.parse(source.slice(0, source.lastIndexOf(".")));
    const [action, setting] = [id["data-action"], id["data-setting"]];
    if (action && value) {
      const chosen = { value: id.value, reach: reach ?? "", station: station ?? "", answer: answers[0] ?? "" };
      tell(STORES[action] ?? "data-edit", STORES[action] ? { action, batch } : { action, ...chosen });
    } else if (setting && inControls && !isSame(value ?? "", inControls[setting] ?? "")) {
      setData("data-in-controls", { ...inControls, [setting]: value });
      tell("data-edit", { setting, value: value ?? null });
    } else if (value && batch?.files.some((file) => file.token === id.value && file.role !== value)) {
      tell("data-edit", { token: id.value, role: value });
    }
  }
}

/**
 * The files are read only while the page is open. At first they are those of the data set that is open.
 * @param {boolean} isHidden @param {Batch?} batch @param {Batch?} read
 */
export function whenOpen(isHidden, batch, read) {
  if (!isHidden && !batch) setData("data-edit", { isFirstVisit: true });
  return isHidden || !batch ? dash_clientside.no_update : ifChanged(batch, read);
}
