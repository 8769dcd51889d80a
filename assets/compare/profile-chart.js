// The long profile's shapes at one step. They are plain SVG, since they are made again at every step of the slider.
import { clamp } from "../shared/values.js";
/** @import { Unit } from "../drawing/unit.js" */
/** @import { Side } from "./frames.js" */
/** @import { Path } from "./payloads.js" */
/**
 * `maps` is one map, or the maps before and after a cut. `top` is the highest value on the axis.
 * @typedef {{ path: Path, maps: Side[], unit: Unit, top: number }} Subject
 */

const EDGE = { left: 52, right: 44, top: 8, bottom: 58 };
const JOIN_HEIGHT = 20;
const LABELLED_SHARE = 0.15;
const LABEL_GAP = 34;

/**
 * @param {keyof SVGElementTagNameMap} tag @param {Record<string, string | number>} attributes
 * @param {string | number} text
 */
export function shape(tag, attributes, text = "") {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, `${value}`);
  made.textContent = `${text}`;
  return made;
}

/** Round numbers from zero to `top`, at most about `most` of them. @param {number} top @param {number} most */
function ticks(top, most) {
  const power = 10 ** Math.floor(Math.log10(top / most));
  const gap = power * ([1, 2, 5].find((factor) => top / (power * factor) <= most) ?? 10);
  return Array.from({ length: Math.floor(top / gap) + 1 }, (_, tick) => Number((tick * gap).toPrecision(6)));
}

export class ProfileChart {
  /** @param {Subject} subject @param {number} step @param {number} width @param {number} height */
  constructor(subject, step, width, height) {
    const [length, across, foot] = [
      subject.path.edges.at(-1) || 1,
      width - EDGE.left - EDGE.right,
      height - EDGE.bottom,
    ];
    this.subject = subject;
    this.step = step;
    this.size = { length, width, foot };
    /** @param {number} at */
    this.x = (at) => EDGE.left + (across * at) / length;
    /** @param {number} value */
    this.y = (value) => foot - ((foot - EDGE.top) * clamp(value, 0, subject.top)) / subject.top;
    /** @param {number} pixel */
    this.kmAt = (pixel) => (length * (pixel - EDGE.left)) / across;
  }

  /** @param {number?} marked a place along the path */
  shapes(marked) {
    return [
      this.axes(),
      marked === null ? [] : this.marker(marked),
      this.joins(),
      this.lines(),
      this.stations(),
    ].flat();
  }

  axes() {
    const [{ x, y }, { unit, maps, top }, { length, width, foot }] = [this, this.subject, this.size];
    /** @param {number} value @param {string} kind */
    const rule = (value, kind) => shape("path", { class: kind, d: `M${x(0)} ${y(value)}H${x(length)}` });
    const below = foot + JOIN_HEIGHT;
    return [
      ticks(top / unit.size, Math.max(foot / 45, 4)).flatMap((tick) => [
        rule(tick * unit.size, "grid"),
        shape("text", { x: x(0) - 6, y: y(tick * unit.size) + 4, class: "end" }, tick),
      ]),
      ticks(length, width / 80).flatMap((tick) => [
        shape("path", { class: "grid", d: `M${x(tick)} ${EDGE.top}V${below + 4}` }),
        shape("text", { x: x(tick), y: below + 16 }, tick),
      ]),
      unit.limits.flatMap((limit, i) => [
        rule(limit, `limit limit-${i}`),
        shape("text", { x: x(length) + 5, y: y(limit) + 4, class: `limit-${i}` }, unit.limitLabels[i]),
      ]),
      shape("text", { x: x(length / 2), y: below + 33 }, "Distance from the source (km)"),
      shape(
        "text",
        { transform: `translate(12 ${below / 2}) rotate(-90)` },
        `${maps[0].river.substance} (${unit.label})`,
      ),
    ].flat();
  }

  /** @param {number} place */
  marker(place) {
    const [from, to] = this.subject.path.edges.slice(place, place + 2).map(this.x);
    const height = this.size.foot - EDGE.top;
    return shape("rect", { class: "marker", x: from - 1, width: to - from + 2, y: EDGE.top, height });
  }

  /** A tick under the axis for each tributary, as long as its share. The largest get a label, where there is room. */
  joins() {
    const [{ x }, { joins }, { foot, length }] = [this, this.subject.path, this.size];
    const d = joins.map(([, at, share]) => `M${x(at)} ${foot}v${2 + (JOIN_HEIGHT - 2) * Math.sqrt(share)}`);
    const shapes = [shape("path", { class: "join", d: d.join("") })];
    const taken = [x(length)];
    for (const [, at, share] of joins.filter((join) => join[2] >= LABELLED_SHARE).sort((a, b) => b[2] - a[2])) {
      if (taken.some((other) => Math.abs(other - x(at)) <= LABEL_GAP)) continue;
      taken.push(x(at));
      shapes.push(shape("text", { x: x(at) + 3, y: foot + 15, class: "share" }, `${Math.round(100 * share)}%`));
    }
    return shapes;
  }

  /** A reach has one value from end to end, so a line is a flight of steps. */
  lines() {
    const [{ x, y, step }, { maps, path }] = [this, this.subject];
    const drawn = maps.map(() => ({ near: "", far: "" }));
    let band = "";
    for (const [place, reach] of path.reaches.entries()) {
      const [from, to, before] = [x(path.edges[place]), x(path.edges[place + 1]), path.reaches[place - 1]];
      const [mean, margin] = [maps[0].mean(step, reach), maps[0].margin(step, reach)];
      if (!Number.isNaN(mean)) band += `M${from} ${y(mean - margin)}H${to}V${y(mean + margin)}H${from}Z`;
      for (const [which, map] of maps.entries()) {
        const [here, above, isFar] = [
          map.mean(step, reach),
          place ? map.mean(step, before) : NaN,
          map.isFar(step, reach),
        ];
        const goesOn = !Number.isNaN(above) && isFar === map.isFar(step, before);
        const start = goesOn ? "" : `M${from} ${y(Number.isNaN(above) ? here : above)}`;
        if (!Number.isNaN(here)) drawn[which][isFar ? "far" : "near"] += `${start}V${y(here)}H${to}`;
      }
    }
    const lines = drawn.flatMap((parts, which) =>
      Object.entries(parts).map(([kind, d]) => shape("path", { class: `${["mean", "after"][which]} ${kind}`, d })),
    );
    return [shape("path", { class: "band", d: band }), ...lines.reverse()];
  }

  /** A station with no sample lies hollow on the axis, and one above the chart points up from its top. */
  stations() {
    const { path, maps, top } = this.subject;
    return path.stations.map(([station, at]) => {
      const { value, count } = maps[0].sample(this.step, station);
      const outline = value > top ? "m0 -6l6 10h-12z" : "m0 -5l5 5l-5 5l-5 -5z";
      const d = `M${this.x(at)} ${this.y(count ? value : 0)}${outline}`;
      return shape("path", { class: count ? "sample" : "sample none", d });
    });
  }
}
