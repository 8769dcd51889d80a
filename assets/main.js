// The dashboard's entry. It puts on the window the few things that Dash looks for there, and nothing else does.
import { callbacks as compare } from "./compare/callbacks.js";
import * as dataEdits from "./data/edits.js";
import { callbacks as data } from "./data/preview.js";
import { acceptFiles } from "./data/upload.js";
import * as exporting from "./export/callbacks.js";
import * as lags from "./lags/callbacks.js";
import { callbacks as map, fetchFirstMap, setFirstOptions } from "./map/callbacks.js";
import { restore } from "./shell/address.js";
import * as shell from "./shell/callbacks.js";
import { watchConnection } from "./shell/connection.js";
import * as dashAgGridFunctions from "./shell/grids.js";
import { PageFrame, WorkStatus } from "./shell/widgets.js";
/** @import { FirstMap } from "./map/callbacks.js" */

const LONGEST_WAIT_MS = 400;

/**
 * Starts Dash, whose first second of work would hold up any answer that had not come by then.
 * @param {FirstMap | null} first
 */
async function start(first) {
  watchConnection();
  acceptFiles();
  dataEdits.hearButtons();
  dataEdits.followOtherTabs();
  if (first) await Promise.race([fetchFirstMap(first), new Promise((done) => setTimeout(done, LONGEST_WAIT_MS))]);
  // The link goes into the layout before anything is drawn, so no callback ever sees another view.
  new DashRenderer({ layout_post: (layout) => setFirstOptions(restore(layout)) });
  // Chromium would ask the server for the icon again at every change of address.
  const icon = /** @type {HTMLLinkElement} */ (document.querySelector("link[rel=icon]"));
  const svg = await fetch(icon.href).then((response) => response.text(), console.warn);
  if (svg) icon.href = `data:image/svg+xml,${encodeURIComponent(svg)}`;
}

Object.assign(window, {
  dash_clientside: Object.assign(window.dash_clientside ?? {}, {
    compare,
    data,
    dataEdits,
    exporting,
    lags,
    map,
    shell,
  }),
  dashAgGridFunctions: { ...dashAgGridFunctions },
  Reachwise: { start, PageFrame, WorkStatus },
});
