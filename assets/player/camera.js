// Pan and zoom for the exported animation, which does without Leaflet. Places are Web Mercator metres.
import { View } from "../drawing/view.js";
import { clamp } from "../shared/values.js";
/** @import { Point, River } from "../drawing/scene.js" */

const EARTH_RADIUS = 6378137;
const PADDING = 20;
const [FEWEST_PIXELS, MOST_PIXELS] = [1e-5, 1]; // for a metre

export class Camera {
  centre = { x: 0, y: 0 };
  perMetre = MOST_PIXELS;
  hasMoved = false;

  /** @param {HTMLCanvasElement} canvas @param {() => void} onMove */
  constructor(canvas, onMove) {
    this.canvas = canvas;
    this.onMove = onMove;
    canvas.onwheel = (event) => {
      event.preventDefault();
      this.zoom(event.deltaY < 0 ? 1.2 : 1 / 1.2, { x: event.offsetX, y: event.offsetY });
    };
    /** @type {PointerEvent?} */
    let held = null;
    canvas.onpointerdown = (event) => {
      held = event;
      canvas.setPointerCapture(event.pointerId);
    };
    canvas.onpointerup = canvas.onpointercancel = () => {
      held = null;
    };
    canvas.addEventListener("pointermove", (event) => {
      if (held?.pointerId !== event.pointerId) return;
      this.pan(event.clientX - held.clientX, event.clientY - held.clientY);
      held = event;
    });
  }

  get size() {
    return { x: this.canvas.clientWidth, y: this.canvas.clientHeight };
  }

  /** @param {River} river */
  viewOf(river) {
    const [{ size, centre, perMetre }, [west, south]] = [this, river.origin];
    const origin = { x: size.x / 2 + (west - centre.x) * perMetre, y: size.y / 2 - (south - centre.y) * perMetre };
    return new View(river, size, origin, perMetre);
  }

  /** @param {number[]} bounds */
  fit([west, south, east, north]) {
    const { x, y } = this.size;
    this.perMetre = Math.min((x - 2 * PADDING) / (east - west), (y - 2 * PADDING) / (north - south), MOST_PIXELS);
    this.centre = { x: (west + east) / 2, y: (south + north) / 2 };
    this.hasMoved = false;
    this.onMove();
  }

  /** @param {number} right @param {number} down */
  pan(right, down) {
    this.centre = { x: this.centre.x - right / this.perMetre, y: this.centre.y + down / this.perMetre };
    this.hasMoved = true;
    this.onMove();
  }

  /** The place under the pixel `about` stays there. @param {number} factor @param {Point} about */
  zoom(factor, about = { x: this.size.x / 2, y: this.size.y / 2 }) {
    const { size, perMetre: before } = this;
    this.perMetre = clamp(before * factor, FEWEST_PIXELS, MOST_PIXELS);
    const shrinking = 1 - this.perMetre / before;
    this.pan((about.x - size.x / 2) * shrinking, (about.y - size.y / 2) * shrinking);
  }

  /** A round length on the ground, and its width in pixels. */
  scaleBar() {
    const pixelsPerMetre = this.perMetre * Math.cosh(this.centre.y / EARTH_RADIUS);
    const most = 100 / pixelsPerMetre;
    const power = 10 ** Math.floor(Math.log10(most));
    const metres = power * ([5, 3, 2].find((step) => step * power <= most) ?? 1);
    return { label: metres < 1000 ? `${metres} m` : `${metres / 1000} km`, pixels: metres * pixelsPerMetre };
  }
}
