// Dash drops a failed request in silence, which would leave old results on show beside new settings.
import { element, problemBox } from "../shared/dom.js";

const LOST = "The server did not answer, so this page may be out of date.";
const BACK = "The server is back, but this page may have missed a change.";
const FAULT = "Something went wrong on the server, so this page may be out of date.";
const CHANGED = "The server was restarted with a new version or new settings.";
const REFUSALS = [401, 403, 413, 429];
const GATEWAY_FAULTS = [502, 503, 504];
let shown = "";

/** An empty message takes the notice away. @param {string} message */
function say(message) {
  if (shown === message) return;
  shown = message;
  document.getElementById("connection")?.remove();
  if (!message) return;
  const reload = element("button", { onclick: () => location.reload() }, "Reload");
  const dismiss = element("button", { onclick: () => say("") }, "Dismiss");
  document.body.append(Object.assign(problemBox(message, reload, dismiss), { id: "connection" }));
}

export function watchConnection() {
  const plainFetch = window.fetch.bind(window);
  let version = "";
  window.fetch = async (resource, options) => {
    // The pages' own routes explain their own failures.
    const isDash = String(resource).includes("/_dash-");
    const response = await plainFetch(resource, options).catch((error) => {
      if (isDash && error.name !== "AbortError") say(LOST);
      throw error;
    });
    const answeredBy = response.headers.get("Reachwise-Version") ?? "";
    version ||= answeredBy;
    if (answeredBy && answeredBy !== version) say(CHANGED);
    else if (isDash && GATEWAY_FAULTS.includes(response.status)) say(LOST);
    else if (isDash && answeredBy && REFUSALS.includes(response.status)) say(await response.clone().text());
    else if (isDash && !response.ok) say(FAULT);
    else if (answeredBy && shown === LOST) say(BACK);
    return response;
  };
}
