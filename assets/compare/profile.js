// The long profile: its chart, its keys, and the figures of the reach that the pointer or the keys are on.
import { colourVariables, keyItem } from "../drawing/legend.js";
import { km } from "../drawing/unit.js";
import { element, setText } from "../shared/dom.js";
import { clamp } from "../shared/values.js";
import { ProfileChart, shape } from "./profile-chart.js";
/** @import { Unit } from "../drawing/unit.js" */
/** @import { Side } from "./frames.js" */
/** @import { Path } from "./payloads.js" */
/** @import { Subject } from "./profile-chart.js" */

export class Profile {
  /** @type {Subject?} */
  subject = null;
  /** @type {ProfileChart?} */
  chart = null;
  /** Along the path. @type {number?} */
  place = null;
  step = 0;
  svg = shape("svg", { role: "img", tabindex: 0 });
  frame = element("div", {}, this.svg);
  keys = element("ul");
  readout = element("p", { role: "status" });
  element = element("section", { id: "compare-profile", hidden: true });

  /** @param {(reach: number) => void} onPoint */
  constructor(onPoint) {
    this.onPoint = onPoint;
    this.element.append(element("h2", {}, "Long profile"), this.keys, this.frame, this.readout);
    new ResizeObserver(() => this.draw()).observe(this.frame);
    this.svg.onpointermove = this.svg.onpointerdown = (event) => {
      if (!this.chart) return;
      const at = this.chart.kmAt(event.clientX - this.svg.getBoundingClientRect().left);
      this.point(this.chart.subject.path.edges.findLastIndex((edge) => edge <= at));
    };
    this.svg.onkeydown = (event) => {
      const move = { ArrowDown: 1, ArrowUp: -1 }[event.key];
      if (!move) return;
      event.preventDefault();
      this.point((this.place ?? -1) + move);
    };
  }

  hide() {
    this.element.hidden = true;
    this.subject = this.chart = this.place = null;
  }

  /** @param {Path} path @param {Side[]} maps @param {Unit} unit */
  show(path, maps, unit) {
    const [first, afterCut] = maps;
    let top = 1.08 * (unit.limits.at(-1) ?? 0);
    for (let step = 0; step < first.count; step++) {
      for (const reach of path.reaches) top = Math.max(top, first.mean(step, reach) + first.margin(step, reach) || 0);
    }
    if (path !== this.subject?.path) this.place = null;
    this.subject = { path, maps, unit, top: 1.08 * top || 1 };
    this.element.hidden = false;
    const keys = Object.entries({
      mean: afterCut ? "As it is" : "Estimated mean",
      after: afterCut && "After the cut",
      band: "90% range of the mean",
      "limit-1": unit.limits.length > 0 && `Limits (${unit.label})`,
      far: "Far from data",
      sample: `Station: mean of the ${first.steps.noun}'s samples`,
      join: "Confluence: share of the flow that joins",
    });
    this.keys.style = colourVariables(first.river);
    this.keys.replaceChildren(...keys.flatMap(([symbol, text]) => (text ? keyItem({ symbol, text }) : [])));
    this.svg.ariaLabel =
      `${first.river.substance} along the ${km(path.edges[path.reaches.length])} from the source to the outlet. ` +
      "The up and down arrow keys read out each reach.";
  }

  /** @param {number} wanted a place along the path */
  point(wanted) {
    if (!this.subject) return;
    const { reaches } = this.subject.path;
    const place = clamp(wanted, 0, reaches.length - 1);
    if (place === this.place) return;
    this.place = place;
    this.onPoint(reaches[place]);
    this.draw();
  }

  draw(step = this.step) {
    const [{ subject, place }, { clientWidth, clientHeight }] = [this, this.frame];
    this.step = step;
    if (!subject || !clientWidth) return;
    this.chart = new ProfileChart(subject, step, clientWidth, clientHeight);
    this.svg.replaceChildren(...this.chart.shapes(place));
    setText(
      this.readout,
      place === null ? "Point along the profile for each reach's figures." : describe(subject, step, place),
    );
  }
}

/** @param {Subject} subject @param {number} step @param {number} place */
function describe({ path, maps, unit }, step, place) {
  const [{ river }, reach, [from, to]] = [maps[0], path.reaches[place], path.edges.slice(place, place + 2)];
  const estimates = maps.map((map) => map.estimate(unit, step, reach)).join(", after the cut ");
  const joins = path.joins
    .filter(([, at]) => at === from)
    .map(([other, , share]) => `Reach ${river.reachIds[other]} joins with ${Math.round(100 * share)}% of the flow.`);
  const stations = path.stations
    .filter(([, at]) => from <= at && at <= to)
    .map(([station]) => `${river.stationNames[station]}: ${maps[0].describeSample(unit, step, station)}.`);
  const where = `Reach ${river.reachIds[reach]}, km ${from.toFixed(1)} to ${to.toFixed(1)}`;
  return [`${where}: ${estimates} (${unit.label}).`, ...joins, ...stations].join(" ");
}
