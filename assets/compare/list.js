// The table of reaches under the Compare page's maps.
import { km } from "../drawing/unit.js";
import { button, byId, element } from "../shared/dom.js";
/** @import { River } from "../drawing/scene.js" */
/**
 * The first `numbers` of a reach's cells are figures. The reaches that it `holds` are listed, highest `rank` first.
 * @typedef {{ title: string, none: string, note: string, headings: string[], numbers: number, canSave: boolean,
 *   holds(reach: number): boolean, rank(reach: number): [number, number], cells(reach: number): string[] }} ReachList
 */

const MOST_ROWS = 50;

/** @param {ReachList} list @param {River} river @param {(reach: number) => void} onChoose @param {() => void} onSave */
export function showList(
  { title, none, note, headings, numbers, canSave, holds, rank, cells },
  river,
  onChoose,
  onSave,
) {
  const ranked = [...river.reachIds.keys()].filter(holds).map((reach) => [reach, ...rank(reach)]);
  ranked.sort((one, other) => other[1] - one[1] || other[2] - one[2]);
  const heading = element("h2", {}, ranked.length ? `${title} (${ranked.length.toLocaleString("en-GB")})` : title);
  if (!ranked.length)
    return byId("compare-list").replaceChildren(heading, element("p", { className: "explanation" }, none));
  /** @param {"th" | "td"} tag @param {(Node | string)[]} parts */
  const row = (tag, parts) =>
    element(
      "tr",
      {},
      ...parts.map((part, i) => element(tag, { className: i && i <= 1 + numbers ? "number" : "text" }, part)),
    );
  const rows = ranked.slice(0, MOST_ROWS).map(([reach]) => {
    const link = element("button", { type: "button", title: "Show on the maps" }, river.reachIds[reach]);
    link.onclick = () => onChoose(reach);
    return row("td", [link, km(river.km[reach]), ...cells(reach)]);
  });
  const head = element("thead", {}, row("th", ["Reach", "Length", ...headings]));
  const more = ranked.length > MOST_ROWS ? ` The first ${MOST_ROWS} are shown.` : "";
  byId("compare-list").replaceChildren(
    element("header", {}, heading, canSave ? button("Save as CSV", onSave) : ""),
    element("div", { className: "table" }, element("table", {}, head, element("tbody", {}, ...rows))),
    element("p", { className: "explanation" }, note + more),
  );
}
