// Pan and zoom for the exported player, with the little of Leaflet's interface that View uses. Places stay in metres.
(() => {
  const R = 6378137;
  const PADDING = 20;
  const [FEWEST_PIXELS, MOST_PIXELS] = [1e-5, 1]; // for a metre
  window.L = {
    point: (x, y) => ({ x, y }),
    CRS: { EPSG3857: { unproject: (place) => place } },
    Projection: { SphericalMercator: { R } },
  };

  class Camera {
    options = { crs: { scale: () => 2 * Math.PI * R * this.perMetre } };
    getSize = () => ({ x: this.canvas.clientWidth, y: this.canvas.clientHeight });
    getZoom() {}
    getPixelOrigin() {}
    layerPointToContainerPoint() {}

    constructor(canvas, onMove) {
      Object.assign(this, { canvas, onMove });
      canvas.onwheel = (event) => {
        event.preventDefault();
        this.zoom(event.deltaY < 0 ? 1.2 : 1 / 1.2, { x: event.offsetX, y: event.offsetY });
      };
      let held;
      canvas.onpointerdown = (event) => {
        held = event;
        canvas.setPointerCapture(event.pointerId);
      };
      canvas.onpointerup = canvas.onpointercancel = () => (held = null);
      canvas.addEventListener("pointermove", (event) => {
        if (held?.pointerId !== event.pointerId) return;
        this.pan(event.clientX - held.clientX, event.clientY - held.clientY);
        held = event;
      });
    }

    project({ x, y }) {
      const size = this.getSize();
      const pixel = { x: size.x / 2 + (x - this.x) * this.perMetre, y: size.y / 2 - (y - this.y) * this.perMetre };
      return Object.assign(pixel, { subtract: () => pixel, add: () => pixel });
    }

    fit([west, south, east, north]) {
      const { x, y } = this.getSize();
      this.perMetre = Math.min((x - 2 * PADDING) / (east - west), (y - 2 * PADDING) / (north - south), MOST_PIXELS);
      Object.assign(this, { x: (west + east) / 2, y: (south + north) / 2, hasMoved: false });
      this.onMove();
    }

    pan(right, down) {
      Object.assign(this, { x: this.x - right / this.perMetre, y: this.y + down / this.perMetre, hasMoved: true });
      this.onMove();
    }

    /** The place under the pixel `about` stays there. */
    zoom(factor, about) {
      const [size, before] = [this.getSize(), this.perMetre];
      this.perMetre = Math.min(Math.max(before * factor, FEWEST_PIXELS), MOST_PIXELS);
      const shift = (axis) => (about ? (about[axis] - size[axis] / 2) * (1 - this.perMetre / before) : 0);
      this.pan(shift("x"), shift("y"));
    }

    /** A round length on the ground, and its width in pixels. */
    scaleBar() {
      const pixelsPerMetre = this.perMetre * Math.cosh(this.y / R);
      const most = 100 / pixelsPerMetre;
      const metres = [5, 3, 2, 1].map((step) => step * 10 ** Math.floor(Math.log10(most))).find((own) => own <= most);
      return [metres < 1000 ? `${metres} m` : `${metres / 1000} km`, metres * pixelsPerMetre];
    }
  }

  Reachwise.Camera = Camera;
})();
