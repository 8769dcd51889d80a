// Paints one frame. Reaches that look alike share one path, which is what keeps thousands of them fast.
/** @import { Paintable, Scene } from "./scene.js" */
/** @import { View } from "./view.js" */

const OPACITIES = [1, 0.65, 0.4, 0.2];
const FADE_AT = [0.15, 0.3, 0.5]; // the margin as a part of the estimate
const STATION_RADIUS = 5;
const LARGE_MAP = 650; // pixels, beyond which stations grow, as on a projector
const [MANY_STATIONS, CROWD_OF_STATIONS] = [300, 900];
const [RING_RADIUS, SMALLEST_RING] = [2.1, 5]; // in stations' radii, and in pixels
const [RING_WIDTHS, RING_EDGE] = [[0, 1.6, 2.6], 1.2];
const ARROW_GAP = 26;

/**
 * The items that share each key, lowest key first. Negative keys are left out.
 * @param {Iterable<number>} items @param {(item: number) => number} keyOf
 */
function grouped(items, keyOf) {
  /** @type {Map<number, number[]>} */
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (key < 0) continue;
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return [...groups].sort((a, b) => a[0] - b[0]).map(([, group]) => group);
}

/**
 * @param {CanvasRenderingContext2D} context @param {View} view @param {Iterable<number>} lines @param {string} colour
 */
function strokeLines(context, view, lines, colour, width = 1) {
  context.strokeStyle = colour;
  context.lineWidth = width;
  // Round ends cost more than the lines themselves, and do not show on thin ones.
  context.lineCap = width > 2 && !context.getLineDash().length ? "round" : "butt";
  context.lineJoin = width > 2 ? "round" : "bevel";
  context.beginPath();
  for (const line of lines) view.trace(context, line);
  context.stroke();
}

/** @param {CanvasRenderingContext2D} context @param {View} view @param {Scene<Paintable>} scene */
export function paint(context, view, scene) {
  const { frames, overlays } = scene;
  context.clearRect(0, 0, view.size.x, view.size.y);
  if (!frames?.holds(scene.time)) return strokeLines(context, view, view.lineReach.keys(), view.river.colours.bare);
  const painting = new Painting(context, view, scene, frames);
  if (overlays.includes("drains")) painting.drains();
  painting.selection();
  if (scene.view === "nodes") painting.nodes();
  else painting.lines();
  context.globalAlpha = 1;
  context.setLineDash([]);
  if (scene.show === "change") painting.arrows();
  if (overlays.includes("stations")) painting.stations();
}

class Painting {
  /**
   * @param {CanvasRenderingContext2D} context @param {View} view @param {Scene<Paintable>} scene
   * @param {Paintable} frames
   */
  constructor(context, view, scene, frames) {
    this.context = context;
    this.view = view;
    this.scene = scene;
    this.frames = frames;
    this.step = Math.round(scene.time);
    this.palette = frames.palette(scene.show);
    this.marks = view.river.colours;
  }

  /** For each reach: its position in the palette, its fading, its casing, and whether it is far from data. */
  looks() {
    const { frames, step, scene, view } = this;
    const [bin, fade, casing, far] = [0, 1, 2, 3].map(() => new Uint8Array(view.river.reachIds.length));
    const [fades, over40, over50] = ["fade", "over40", "over50"].map((name) => scene.overlays.includes(name));
    for (const reach of view.river.drawn) {
      const level = frames.casing(step, reach);
      bin[reach] = frames.bin(scene.show, scene.time, reach);
      casing[reach] = over50 && level === 2 ? 2 : over40 && level ? 1 : 0;
      far[reach] = Number(frames.isFar(step, reach));
      if (!fades) continue;
      for (const part of FADE_AT) fade[reach] += Number(frames.margin(step, reach) > part * frames.mean(step, reach));
    }
    return { bin, fade, casing, far };
  }

  lines() {
    const { context, view, marks } = this;
    const { lineReach, widthClass, widths } = view;
    const [{ bin, fade, casing, far }, { colours, widening }] = [this.looks(), this.palette];
    /** @param {(reach: number) => number} keyOf */
    const byReach = (keyOf) => grouped(lineReach.keys(), (line) => keyOf(lineReach[line]));
    /** @param {number} reach */
    const widthOf = (reach) => widths[widthClass[reach]] + ((widening[bin[reach]] ?? 0) * widths[0]) / 2;
    const rim = Math.min(widths[0], 1.8);
    const casings = byReach((reach) =>
      casing[reach] ? (casing[reach] * 8 + widthClass[reach]) * 64 + (widening.length ? bin[reach] : 0) : -1,
    );
    for (const lines of casings) {
      const reach = lineReach[lines[0]];
      const [colour, extra] = casing[reach] === 2 ? [marks.over, 3.6 * rim] : [marks.atRisk, 2.2 * rim];
      strokeLines(context, view, lines, colour, widthOf(reach) + extra);
    }
    this.unknown(bin);
    for (const lines of byReach((reach) =>
      bin[reach] < colours.length ? ((widthClass[reach] * 64 + bin[reach]) * 4 + fade[reach]) * 2 + far[reach] : -1,
    )) {
      const reach = lineReach[lines[0]];
      const [width, colour] = [widthOf(reach), colours[bin[reach]]];
      context.globalAlpha = OPACITIES[fade[reach]];
      context.setLineDash(far[reach] ? [2 + width, 2 + width / 2] : []);
      strokeLines(context, view, lines, colour, width);
    }
  }

  /** Lines with no estimate are hollow, since any colour, even a grey, would be read as a value. @param {Uint8Array} bin */
  unknown(bin) {
    const [{ context, view, marks, palette }, { lineReach, widthClass, widths }] = [this, this.view];
    const groups = grouped(lineReach.keys(), (line) =>
      bin[lineReach[line]] < palette.colours.length ? -1 : widthClass[lineReach[line]],
    );
    for (const { colour, extra } of [
      { colour: marks.grey, extra: 2.2 },
      { colour: "#fff", extra: 0.6 },
    ])
      for (const lines of groups)
        strokeLines(context, view, lines, colour, widths[widthClass[lineReach[lines[0]]]] + extra);
  }

  /** A circle's radius is in proportion to the mean. @param {number[]} reaches @param {number} extra */
  traceCircles(reaches, extra) {
    const { context, frames, scene } = this;
    const { midpoints, largestRadius, river } = this.view;
    context.beginPath();
    for (const reach of reaches) {
      const [x, y] = [midpoints[2 * reach], midpoints[2 * reach + 1]];
      const radius = Math.max((largestRadius * frames.mean(scene.time, reach)) / river.colourScale.top + extra, 0.05);
      if (radius < 1.2) {
        context.rect(x - 0.89 * radius, y - 0.89 * radius, 1.78 * radius, 1.78 * radius); // the same area, far cheaper
      } else {
        context.moveTo(x + radius, y);
        context.arc(x, y, radius, 0, 2 * Math.PI);
      }
    }
  }

  nodes() {
    const { context, view, marks } = this;
    const [{ bin, fade, casing, far }, { colours }, { midpoints, size }] = [this.looks(), this.palette, view];
    strokeLines(context, view, view.lineReach.keys(), marks.bare);
    this.unknown(bin);
    const shown = view.river.drawn.filter(
      (reach) =>
        bin[reach] < colours.length &&
        Math.abs(midpoints[2 * reach] - size.x / 2) < size.x &&
        Math.abs(midpoints[2 * reach + 1] - size.y / 2) < size.y,
    );
    for (const reaches of grouped(shown, (reach) => casing[reach] || -1)) {
      const isOver = casing[reaches[0]] === 2;
      context.fillStyle = isOver ? marks.over : marks.atRisk;
      this.traceCircles(reaches, Math.min(view.widths[0], 1.8) * (isOver ? 1.8 : 1.1));
      context.fill();
    }
    for (const reaches of grouped(shown, (reach) => (bin[reach] * 4 + fade[reach]) * 2 + far[reach])) {
      context.globalAlpha = OPACITIES[fade[reaches[0]]];
      const [own, isFar] = [colours[bin[reaches[0]]], far[reaches[0]]];
      [context.fillStyle, context.strokeStyle] = isFar ? ["#fff", own] : [own, "#fff"];
      // A ring lies inside its radius, or the least certain nodes of a large river would look the largest.
      context.lineWidth = isFar ? Math.min(view.largestRadius / 8, 1.5) : 0.6;
      this.traceCircles(reaches, isFar ? -context.lineWidth / 2 : 0);
      context.fill();
      if (isFar || view.largestRadius > 6) context.stroke();
    }
  }

  drains() {
    const [{ context, view, step }, { drains }] = [this, this.frames];
    if (!drains) return;
    const lines = [...view.lineReach.keys()].filter((line) => drains(step, view.lineReach[line]));
    strokeLines(context, view, lines, this.marks.drains, 7 * view.widths[0] + 4);
  }

  /** At most one to a patch of the screen, so that a large river is not buried. */
  arrows() {
    const [{ context, frames, step }, { river, midpoints }] = [this, this.view];
    const taken = new Set();
    Object.assign(context, { fillStyle: this.marks.ink, strokeStyle: "#fff", lineWidth: 2 });
    context.beginPath();
    for (const reach of river.drawn) {
      const [sign, x, y] = [frames.arrow?.(step, reach) ?? 0, midpoints[2 * reach], midpoints[2 * reach + 1]];
      const patch = sign && `${Math.round(x / ARROW_GAP)} ${Math.round(y / ARROW_GAP)}`;
      if (!patch || taken.has(patch)) continue;
      taken.add(patch);
      context.moveTo(x, y - 5 * sign);
      for (const side of [-4.5, 4.5]) context.lineTo(x + side, y + 3 * sign);
      context.closePath();
    }
    context.stroke();
    context.fill();
  }

  /** Diamonds, so that they are not taken for nodes. A crowd of them is drawn small, or it would bury the river. */
  stations() {
    const [{ context, frames, marks }, { size, stations, river }] = [this, this.view];
    if (!frames.stationLook) return;
    /** @param {number} at @param {number} side */
    const isNear = (at, side) => at > -2 * STATION_RADIUS && at < side + 2 * STATION_RADIUS;
    const inView = [...river.stationIds.keys()].filter(
      (station) => isNear(stations[2 * station], size.x) && isNear(stations[2 * station + 1], size.y),
    );
    const [isMany, isCrowd] = [inView.length > MANY_STATIONS, inView.length > CROWD_OF_STATIONS];
    const growth = Math.max(Math.min(size.y, size.x) / LARGE_MAP, 1);
    const radius = (STATION_RADIUS * growth) / (isCrowd ? 2.8 : isMany ? 1.6 : 1);
    context.lineJoin = "miter";
    /** @param {number} station */
    const ringOf = (station) => frames.ring?.(this.step, station) ?? 0;
    for (const station of grouped(inView, ringOf).flat()) {
      if (ringOf(station)) this.ring(station, Math.max(RING_RADIUS * radius, SMALLEST_RING), ringOf(station));
      const { bin, isFilled } = frames.stationLook(this.scene.show, this.step, station);
      const [x, y, half] = [stations[2 * station], stations[2 * station + 1], radius * (isFilled ? 1.2 : 0.8)];
      context.beginPath();
      context.moveTo(x + half, y);
      context.lineTo(x, y + half);
      context.lineTo(x - half, y);
      context.lineTo(x, y - half);
      context.closePath();
      context.fillStyle = isFilled ? (this.palette.colours[bin] ?? marks.ink) : "#fff";
      if (!isCrowd) Object.assign(context, { strokeStyle: "#fff", lineWidth: 3 }).stroke();
      context.fill();
      if (isCrowd && isFilled) continue;
      Object.assign(context, { strokeStyle: isFilled ? marks.ink : marks.grey, lineWidth: isCrowd ? 0.5 : 1 }).stroke();
    }
  }

  /**
   * Its dark edges tell it from the outline of a reach or a node.
   * @param {number} station @param {number} radius @param {number} level
   */
  ring(station, radius, level) {
    const [{ context, marks }, { stations }, width] = [this, this.view, RING_WIDTHS[level]];
    context.beginPath();
    context.arc(stations[2 * station], stations[2 * station + 1], radius, 0, 2 * Math.PI);
    Object.assign(context, { strokeStyle: marks.ink, lineWidth: width + RING_EDGE }).stroke();
    Object.assign(context, { strokeStyle: level === 2 ? marks.over : marks.atRisk, lineWidth: width }).stroke();
  }

  selection() {
    const [{ context, view, marks }, { selection }] = [this, this.scene];
    if (selection?.kind === "reach") {
      const lines = [...view.lineReach.keys()].filter((line) => view.lineReach[line] === selection.position);
      strokeLines(context, view, lines, marks.chosen, view.widths[view.widthClass[selection.position]] + 14);
    } else if (selection) {
      context.fillStyle = marks.chosen;
      context.beginPath();
      context.arc(view.stations[2 * selection.position], view.stations[2 * selection.position + 1], 14, 0, 2 * Math.PI);
      context.fill();
    }
  }
}
