// The Compare page's maps. They share their centre, zoom, time and selection.
(() => {
  const { RiverLayer, MapTools, COLOURS, element } = Reachwise;
  const OPTIONS = {
    zoomSnap: 0,
    zoomDelta: 0.5,
    maxZoom: 17,
    zoomControl: false,
    zoomAnimation: false,
    keyboard: false,
  };
  const CROSS = 7;

  /** These maps are small, and have no controls on them to keep clear of. */
  const TightMap = L.Map.extend({
    fitBounds(bounds) {
      return L.Map.prototype.fitBounds.call(this, bounds, { padding: [9, 9], animate: false });
    },
  });

  class Pane {
    scene = { river: null, frames: null, time: 0, selection: null, view: "lines", show: "mean", overlays: [] };
    crossed = [];

    constructor(parent, { onHover, onChoose }) {
      [this.title, this.subtitle] = [element("h2"), element("p")];
      const holder = element("div", { className: "compare-map" });
      this.element = element("section", { className: "compare-pane" }, this.title, this.subtitle, holder);
      parent.append(this.element);
      this.map = new TightMap(holder, { ...OPTIONS, center: [0, 0], zoom: 2, trackResize: false });
      holder.removeAttribute("tabindex");
      this.layer = new RiverLayer(this.map, this.scene, {
        onHover: (place, point) => onHover(place, point && holder.getBoundingClientRect(), point),
        onChoose,
        onPainted: () => this.paintCrosses(),
      });
    }

    setHeading(title, subtitle) {
      if (this.title.textContent !== title) this.title.textContent = title;
      if (this.subtitle.title !== subtitle) this.subtitle.textContent = this.subtitle.title = subtitle;
    }

    /** Over the stations that are left out. */
    paintCrosses() {
      const [context, places] = [this.layer.canvas.getContext("2d"), this.layer.view.stations];
      context.beginPath();
      for (const station of this.crossed) {
        for (const side of [-CROSS, CROSS]) {
          context.moveTo(places[2 * station] - side, places[2 * station + 1] - CROSS);
          context.lineTo(places[2 * station] + side, places[2 * station + 1] + CROSS);
        }
      }
      for (const [strokeStyle, lineWidth] of [
        ["#fff", 6],
        [COLOURS.ink, 2.5],
      ])
        Object.assign(context, { strokeStyle, lineWidth, lineCap: "round" }).stroke();
    }
  }

  class Panes {
    constructor(parent, count, listeners) {
      this.all = Array.from({ length: count }, () => new Pane(parent, listeners));
      for (const pane of this.all) {
        pane.map.on("move zoom", () => this.follow(pane));
        pane.map.on("mousemove", ({ containerPoint }) => this.pointAt(pane, containerPoint));
      }
      const { map, layer } = this.all[0];
      const linked = { map, panBy: (pixels) => layer.panBy(pixels), showWholeRiver: () => this.showWholeRiver() };
      MapTools.prototype.takeKeys.call({ layer: linked }, map.getContainer());
      L.control.scale({ position: "bottomleft", imperial: false }).addTo(map);
      const button = (text, ariaLabel, onclick) =>
        element("button", { type: "button", className: "button", ariaLabel, title: ariaLabel, onclick }, text);
      this.buttons = [
        button("+", "Zoom in", () => map.zoomIn()),
        button("−", "Zoom out", () => map.zoomOut()),
        button("Fit", "Show the whole river", () => this.showWholeRiver()),
      ];
    }

    get shown() {
      return this.all.filter((pane) => !pane.element.hidden);
    }

    pointAt(pane, point) {
      pane.map.getContainer().classList.toggle("pointing", Boolean(pane.layer.placeAt(point, 9)));
    }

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

    setRiver(river) {
      for (const { scene } of this.all) Object.assign(scene, { river, frames: null, selection: null });
      this.showWholeRiver();
    }

    select(selection, { reveal = false } = {}) {
      for (const { scene } of this.all) scene.selection = selection;
      if (reveal) this.all[0].layer.reveal(selection);
      this.redraw();
    }

    redraw() {
      for (const { layer } of this.shown) layer.redraw();
    }
  }

  Reachwise.compare.Panes = Panes;
})();
