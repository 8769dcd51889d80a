// The river in screen pixels, simplified to what can be seen. It is remade when the map moves, not for each frame.
import { clamp, nearest } from "../shared/values.js";
/** @import { Point, River } from "./scene.js" */

const SHORTEST_STEP = 1.8; // pixels
const MARGIN = 20;
const WIDTH_CLASSES = 7;

/**
 * The position of the nearest of these points, or -1.
 * @param {Float32Array} points @param {Point} to @param {number} within
 */
export const nearestPoint = (points, { x, y }, within) =>
  nearest(points.length / 2, (i) => Math.hypot(points[2 * i] - x, points[2 * i + 1] - y), within);

export class View {
  /** For each line in view: its reach, and where its points start. @type {number[]} */
  lineReach = [];
  starts = [0];

  /**
   * @param {River} river @param {Point} size @param {Point} origin the river's, in pixels
   * @param {number} pixelsPerMetre
   */
  constructor(river, size, origin, pixelsPerMetre) {
    this.river = river;
    this.size = size;
    /** @param {number} metres */
    this.x = (metres) => origin.x + metres * pixelsPerMetre;
    /** @param {number} metres */
    this.y = (metres) => origin.y - metres * pixelsPerMetre;
    this.vertices = river.vertices;
    this.midpoints = new Float32Array(river.midpoints.length).fill(NaN);
    this.widthClass = new Uint8Array(river.reachIds.length);
    for (const reach of river.drawn) {
      this.midpoints[2 * reach] = this.x(river.midpoints[2 * reach]);
      this.midpoints[2 * reach + 1] = this.y(river.midpoints[2 * reach + 1]);
      this.widthClass[reach] = Math.round(river.flow[reach] ** 0.45 * (WIDTH_CLASSES - 1));
    }
    this.stations = river.stationPlaces.map((metres, i) => (i % 2 ? this.y(metres) : this.x(metres)));
    this.points = new Float32Array(river.vertices.length);
    this.simplify();

    // The room that each reach has on the screen sets the width of lines and the size of circles.
    const area = Math.max(river.extent[0] * river.extent[1], 1);
    const room = Math.sqrt(area / (river.reachIds.length * river.shareDrawn)) * pixelsPerMetre;
    const thinnest = clamp(room / 16, 0.8, 2.6);
    this.widths = Array.from({ length: WIDTH_CLASSES }, (_, step) => thinnest + step * (0.4 + thinnest / 6));
    this.largestRadius = clamp(room * 0.34, 3, 18);
  }

  simplify() {
    const { points, starts } = this;
    const { vertices, partStarts, partReach } = this.river;
    let end = 0;
    for (let part = 0; part < partReach.length; part++) {
      const [first, last] = [partStarts[part], partStarts[part + 1] - 1];
      let [left, right, top, bottom] = [Infinity, -Infinity, Infinity, -Infinity];
      for (let vertex = first; vertex <= last; vertex++) {
        const x = this.x(vertices[2 * vertex]);
        const y = this.y(vertices[2 * vertex + 1]);
        const isEnd = vertex === first || vertex === last;
        if (!isEnd && Math.abs(x - points[end - 2]) + Math.abs(y - points[end - 1]) < SHORTEST_STEP) continue;
        points[end++] = x;
        points[end++] = y;
        [left, right, top, bottom] = [Math.min(left, x), Math.max(right, x), Math.min(top, y), Math.max(bottom, y)];
      }
      if (right < -MARGIN || left > this.size.x + MARGIN || bottom < -MARGIN || top > this.size.y + MARGIN) {
        end = starts[starts.length - 1];
      } else {
        starts.push(end);
        this.lineReach.push(partReach[part]);
      }
    }
  }

  /** @param {CanvasRenderingContext2D} context @param {number} line */
  trace(context, line) {
    const { points, starts } = this;
    context.moveTo(points[starts[line]], points[starts[line] + 1]);
    for (let i = starts[line] + 2; i < starts[line + 1]; i += 2) context.lineTo(points[i], points[i + 1]);
  }

  /** The position of the nearest reach, or -1. @param {Point} to @param {number} within */
  reachNear({ x, y }, within) {
    const { points, starts } = this;
    /** @param {number} line */
    function distanceOf(line) {
      let least = Infinity;
      for (let i = starts[line]; i < starts[line + 1] - 2; i += 2) {
        const [dx, dy] = [points[i + 2] - points[i], points[i + 3] - points[i + 1]];
        const along = clamp(((x - points[i]) * dx + (y - points[i + 1]) * dy) / (dx * dx + dy * dy || 1), 0, 1);
        least = Math.min(least, Math.hypot(points[i] + along * dx - x, points[i + 1] + along * dy - y));
      }
      return least;
    }
    return this.lineReach[nearest(this.lineReach.length, distanceOf, within)] ?? -1;
  }
}
