// A canvas on the Leaflet map, and the pointer's way to the reach or station under it.
(() => {
  const { View, paint } = Reachwise;
  const TILES = "https://tile.openstreetmap.org/{z}/{x}/{y}.png";
  const CREDIT = '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors';

  class RiverLayer {
    constructor(map, scene, { onHover, onChoose, onPainted }) {
      Object.assign(this, { map, scene, onPainted });
      this.canvas = L.DomUtil.create("canvas", "river-canvas", map.getPane("overlayPane"));
      this.canvas.setAttribute("role", "img");
      this.canvas.setAttribute("aria-label", "Map of the river. The sentence above it gives the finding.");
      this.tiles = L.tileLayer(TILES, { attribution: CREDIT, className: "base-map" });
      map.attributionControl.setPrefix(false);
      map.on("move zoom resize", () => this.redraw({ moved: true }));
      map.on("dragstart zoomstart", () => (this.userHasMoved ||= !this.isFitting));
      map.on("mousemove", (event) => onHover(this.placeAt(event.containerPoint, 9), event.containerPoint));
      map.on("mouseout", () => onHover(null));
      map.on("click", (event) => onChoose(this.placeAt(event.containerPoint, 14)));
      new ResizeObserver(() => this.resized()).observe(map.getContainer());
    }

    resized() {
      if (!this.map.getContainer().clientWidth) return; // another page is showing
      this.map.invalidateSize({ animate: false });
      if (!this.userHasMoved) this.showWholeRiver();
    }

    showWholeRiver() {
      if (!this.scene.river || !this.map.getContainer().clientWidth) return void (this.userHasMoved = false);
      this.isFitting = true;
      this.map.fitBounds(View.corners(this.scene.river), {
        paddingTopLeft: [24, 20],
        paddingBottomRight: [44, 20],
        animate: false,
      });
      this.isFitting = this.userHasMoved = false;
      this.redraw({ moved: true });
    }

    moveTo({ centre, zoom }) {
      this.map.setView(centre, zoom, { animate: false });
      this.userHasMoved = true;
    }

    panBy(pixels) {
      this.userHasMoved = true;
      this.map.panBy(pixels, { animate: false });
    }

    /** West, south, east and north of what is on the screen, in Web Mercator metres. Null while it has never shown. */
    get bounds() {
      const shown = this.map.getBounds();
      const [low, high] = [shown.getSouthWest(), shown.getNorthEast()].map((corner) => L.CRS.EPSG3857.project(corner));
      return high.x > low.x && high.y > low.y ? [low.x, low.y, high.x, high.y] : null;
    }

    /** Bring a place into view if it is not. */
    reveal({ kind, position }) {
      const places = this.scene.river[kind === "station" ? "stationPlaces" : "midpoints"];
      const { origin } = this.scene.river;
      const place = L.CRS.EPSG3857.unproject(
        L.point(origin[0] + places[2 * position], origin[1] + places[2 * position + 1]),
      );
      if (this.userHasMoved) this.map.setView(place, this.map.getZoom(), { animate: false });
    }

    showBaseMap(isShown) {
      if (isShown) this.tiles.addTo(this.map);
      else this.tiles.remove();
    }

    redraw({ moved = false } = {}) {
      if (moved) this.view = null;
      this.pending ??= requestAnimationFrame(() => this.paintNow());
    }

    paintNow() {
      cancelAnimationFrame(this.pending);
      this.pending = null;
      if (!this.scene.river) return;
      const context = this.canvas.getContext("2d");
      if (!this.view) {
        this.view = new View(this.scene.river, this.map);
        const { x, y } = this.view.size;
        Object.assign(this.canvas, { width: x * devicePixelRatio, height: y * devicePixelRatio });
        Object.assign(this.canvas.style, { width: `${x}px`, height: `${y}px` });
        L.DomUtil.setPosition(this.canvas, this.map.containerPointToLayerPoint([0, 0]));
        context.scale(devicePixelRatio, devicePixelRatio);
      }
      paint(context, this.view, this.scene);
      this.onPainted();
    }

    placeAt(point, within) {
      const { view, scene } = this;
      if (!view) return null;
      const station = scene.overlays.includes("stations") ? View.nearest(view.stations, point, within * 0.7) : -1;
      if (station >= 0) return { kind: "station", position: station, id: scene.river.stationIds[station] };
      let reach =
        scene.view === "nodes" ? View.nearest(view.midpoints, point, Math.max(within, view.largestRadius)) : -1;
      if (reach < 0) reach = view.reachNear(point, within);
      return reach < 0 ? null : { kind: "reach", position: reach, id: scene.river.reachIds[reach] };
    }
  }

  Reachwise.RiverLayer = RiverLayer;
})();
