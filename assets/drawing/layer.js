// A canvas on a Leaflet map, and the pointer's way to the reach or station under it.
import { contextOf, hasModifier, sizeCanvas } from "../shared/dom.js";
import { paint } from "./painter.js";
import { placeAt } from "./scene.js";
import { nearestPoint, View } from "./view.js";
/** @import { Paintable, Place, Point, River, Scene } from "./scene.js" */
/**
 * @typedef {{ onHover(place: Place?, point: Point): void, onChoose(place: Place?): void,
 *   onPainted(view: View): void }} Listeners
 */

const TILES = "https://tile.openstreetmap.org/{z}/{x}/{y}.png";
const CREDIT = '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors';
const EQUATOR = 2 * Math.PI * 6378137; // metres
/** @type {Record<string, [number, number]>} */
const PANS = { ArrowLeft: [-80, 0], ArrowRight: [80, 0], ArrowUp: [0, -80], ArrowDown: [0, 80] };

/**
 * The latitude and longitude of a place in metres from the origin.
 * @param {River} river @param {ArrayLike<number>} place
 */
const onEarth = ({ origin }, place) => L.CRS.EPSG3857.unproject(L.point(origin[0] + place[0], origin[1] + place[1]));

export class RiverLayer {
  /** @type {View?} */
  view = null;
  userHasMoved = false;
  isFitting = false;
  pending = 0;
  /** Room for the controls that lie on the map. @type {L.FitBoundsOptions} */
  padding = { paddingTopLeft: [24, 20], paddingBottomRight: [44, 20] };

  /** @param {L.Map} map @param {Scene<Paintable>} scene @param {Listeners} listeners */
  constructor(map, scene, { onHover, onChoose, onPainted }) {
    this.map = map;
    this.scene = scene;
    this.onPainted = onPainted;
    this.canvas = L.DomUtil.create("canvas", "river-canvas", map.getPane("overlayPane"));
    this.canvas.setAttribute("role", "img");
    this.canvas.setAttribute("aria-label", "Map of the river. The sentence above it gives the finding.");
    this.tiles = L.tileLayer(TILES, { attribution: CREDIT, className: "base-map" });
    map.attributionControl.setPrefix(false);
    map.on("move zoom resize", () => this.redraw({ moved: true }));
    map.on("dragstart zoomstart", () => {
      this.userHasMoved ||= !this.isFitting;
    });
    map.on("mousemove mouseout", (event) => {
      const point = /** @type {L.LeafletMouseEvent} */ (event).containerPoint;
      const place = event.type === "mouseout" ? null : this.placeNear(point, 9);
      map.getContainer().classList.toggle("pointing", Boolean(place));
      onHover(place, point);
    });
    map.on("click", (event) => onChoose(this.placeNear(event.containerPoint, 14)));
    new ResizeObserver(() => this.resized()).observe(map.getContainer());
  }

  resized() {
    if (!this.map.getContainer().clientWidth) return; // another page is showing
    this.map.invalidateSize({ animate: false });
    if (!this.userHasMoved) this.showWholeRiver();
  }

  showWholeRiver() {
    const { river } = this.scene;
    if (river && this.map.getContainer().clientWidth) {
      this.isFitting = true;
      const corners = L.latLngBounds(onEarth(river, [0, 0]), onEarth(river, river.extent));
      this.map.fitBounds(corners, { ...this.padding, animate: false });
      this.redraw({ moved: true });
    }
    this.isFitting = this.userHasMoved = false;
  }

  /** @param {{ centre: L.LatLngExpression, zoom: number }} view */
  moveTo({ centre, zoom }) {
    this.map.setView(centre, zoom, { animate: false });
    this.userHasMoved = true;
  }

  /** West, south, east and north of what is on the screen, in Web Mercator metres. Null while it has never shown. */
  get bounds() {
    const shown = this.map.getBounds();
    const [low, high] = [shown.getSouthWest(), shown.getNorthEast()].map((corner) => L.CRS.EPSG3857.project(corner));
    return high.x > low.x && high.y > low.y ? [low.x, low.y, high.x, high.y] : null;
  }

  /** Bring a place into view if it may not be. @param {Place} place */
  reveal({ kind, position }) {
    const { river } = this.scene;
    if (!river || !this.userHasMoved) return;
    const places = kind === "station" ? river.stationPlaces : river.midpoints;
    this.map.setView(onEarth(river, places.subarray(2 * position)), this.map.getZoom(), { animate: false });
  }

  /** @param {boolean} isShown */
  showBaseMap(isShown) {
    if (isShown) this.tiles.addTo(this.map);
    else this.tiles.remove();
  }

  /** @returns {Record<string, (() => void) | undefined>} */
  zoomKeys(showAll = () => this.showWholeRiver()) {
    return { "+": () => this.map.zoomIn(), "=": () => this.map.zoomIn(), "-": () => this.map.zoomOut(), 0: showAll };
  }

  /**
   * Zoom and pan by keys. The arrows pan only if Tab brought the focus: after a click they go on stepping through time.
   * @param {() => void} [showAll]
   */
  takeKeys(showAll) {
    const container = this.map.getContainer();
    let pans = false;
    Object.assign(container, { tabIndex: 0, role: "group", ariaLabel: "Map. Arrows pan, + and − zoom, 0 shows all." });
    container.addEventListener("focus", () => {
      pans = container.matches(":focus-visible");
    });
    container.addEventListener("keydown", (event) => {
      const zoom = this.zoomKeys(showAll)[event.key];
      if (hasModifier(event) || !(zoom || (pans && event.key in PANS))) return;
      if (zoom) zoom();
      else {
        this.userHasMoved = true;
        this.map.panBy(PANS[event.key], { animate: false });
      }
      event.preventDefault();
      event.stopPropagation();
    });
  }

  redraw({ moved = false } = {}) {
    if (moved) this.view = null;
    this.pending ||= requestAnimationFrame(() => this.paintNow());
  }

  paintNow() {
    const [{ map, canvas }, { river }] = [this, this.scene];
    cancelAnimationFrame(this.pending);
    this.pending = 0;
    if (!river) return;
    if (!this.view) {
      const [size, corner] = [map.getSize(), map.containerPointToLayerPoint([0, 0])];
      const origin = map.project(onEarth(river, [0, 0])).subtract(map.getPixelOrigin().add(corner));
      this.view = new View(river, size, origin, L.CRS.EPSG3857.scale(map.getZoom()) / EQUATOR);
      sizeCanvas(canvas, size.x, size.y);
      Object.assign(canvas.style, { width: `${size.x}px`, height: `${size.y}px` });
      L.DomUtil.setPosition(canvas, corner);
    }
    paint(contextOf(canvas), this.view, this.scene);
    this.onPainted(this.view);
  }

  /** @param {Point} point @param {number} within */
  placeNear(point, within) {
    const { view, scene } = this;
    if (!view) return null;
    const station = scene.overlays.includes("stations") ? nearestPoint(view.stations, point, within * 0.7) : -1;
    const node =
      scene.view === "nodes" ? nearestPoint(view.midpoints, point, Math.max(within, view.largestRadius)) : -1;
    return (
      placeAt(view.river, "station", station) ??
      placeAt(view.river, "reach", node < 0 ? view.reachNear(point, within) : node)
    );
  }
}
