// The Compare page's maps. They share their centre, zoom, time and selection.
import { RiverLayer } from "../drawing/layer.js";
import { Scene } from "../drawing/scene.js";
import { button, contextOf, element, setText } from "../shared/dom.js";
/** @import { Paintable, Place, Point, River } from "../drawing/scene.js" */
/** @import { View } from "../drawing/view.js" */
/** @typedef {{ onHover(place: Place?, inWindow: Point): void, onChoose(place: Place?): void }} Listeners */

const OPTIONS = { zoomSnap: 0, zoomDelta: 0.5, maxZoom: 17, zoomControl: false, zoomAnimation: false, keyboard: false };
const CROSS = 7;

class Pane {
  /** @type {Scene<Paintable>} */
  scene = new Scene();
  /** The stations that are left out. @type {number[]} */
  crossed = [];
  title = element("h2");
  subtitle = element("p");

  /** @param {Element} parent @param {Listeners} listeners */
  constructor(parent, { onHover, onChoose }) {
    const holder = element("div", { className: "compare-map" });
    this.element = element("section", { className: "compare-pane" }, this.title, this.subtitle, holder);
    parent.append(this.element);
    this.map = L.map(holder, { ...OPTIONS, center: [0, 0], zoom: 2, trackResize: false });
    holder.removeAttribute("tabindex");
    this.layer = new RiverLayer(this.map, this.scene, {
      onHover(place, { x, y }) {
        const { left, top } = holder.getBoundingClientRect();
        onHover(place, { x: left + x, y: top + y });
      },
      onChoose,
      onPainted: (view) => this.paintCrosses(view),
    });
    this.layer.padding = { padding: [9, 9] }; // these maps are small, and have no controls on them
  }

  /** @param {string} title @param {string} subtitle */
  setHeading(title, subtitle) {
    setText(this.title, title);
    setText(this.subtitle, subtitle);
    this.subtitle.title = subtitle;
  }

  /** @param {View} view */
  paintCrosses({ stations, river }) {
    const context = contextOf(this.layer.canvas);
    context.beginPath();
    for (const station of this.crossed) {
      for (const side of [-CROSS, CROSS]) {
        context.moveTo(stations[2 * station] - side, stations[2 * station + 1] - CROSS);
        context.lineTo(stations[2 * station] + side, stations[2 * station + 1] + CROSS);
      }
    }
    Object.assign(context, { strokeStyle: "#fff", lineWidth: 6, lineCap: "round" }).stroke();
    Object.assign(context, { strokeStyle: river.colours.ink, lineWidth: 2.5 }).stroke();
  }
}

export class Panes {
  isFollowing = false;

  /** @param {Element} parent @param {number} count @param {Listeners} listeners */
  constructor(parent, count, listeners) {
    this.all = Array.from({ length: count }, () => new Pane(parent, listeners));
    for (const pane of this.all) pane.map.on("move zoom", () => this.follow(pane));
    const { map, layer } = this.all[0];
    layer.takeKeys(() => this.showWholeRiver());
    L.control.scale({ position: "bottomleft", imperial: false }).addTo(map);
    /** @param {string} text @param {string} title @param {() => void} onclick */
    const tool = (text, title, onclick) => Object.assign(button(text, onclick), { title, ariaLabel: title });
    this.buttons = [
      tool("+", "Zoom in", () => map.zoomIn()),
      tool("−", "Zoom out", () => map.zoomOut()),
      tool("Fit", "Show the whole river", () => this.showWholeRiver()),
    ];
  }

  get shown() {
    return this.all.filter((pane) => !pane.element.hidden);
  }

  /** @param {Pane} leader */
  follow(leader) {
    if (this.isFollowing || !leader.layer.userHasMoved || leader.layer.isFitting) return;
    this.isFollowing = true;
    const view = { centre: leader.map.getCenter(), zoom: leader.map.getZoom() };
    for (const pane of this.all) if (pane !== leader) pane.layer.moveTo(view);
    this.isFollowing = false;
  }

  showWholeRiver() {
    for (const { layer } of this.all) layer.showWholeRiver();
  }

  /** @param {River} river */
  setRiver(river) {
    for (const { scene } of this.all) Object.assign(scene, { river, frames: null, selection: null });
    this.showWholeRiver();
  }

  /** @param {Place?} selection */
  select(selection, { reveal = false } = {}) {
    for (const { scene } of this.all) scene.selection = selection;
    if (selection && reveal) this.all[0].layer.reveal(selection);
    this.redraw();
  }

  redraw() {
    for (const { layer } of this.shown) layer.redraw();
  }
}
