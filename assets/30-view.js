// The river in screen pixels, simplified to what can be seen. It is remade when the map moves, not for each frame.
(() => {
  const SHORTEST_STEP = 1.8; // pixels
  const MARGIN = 20;
  const WIDTH_CLASSES = 7;

  class View {
    constructor(river, map) {
      this.river = river;
      this.size = map.getSize();
      const corner = View.corners(river);
      const pixel = (place) =>
        map
          .project(place)
          .subtract(map.getPixelOrigin())
          .add(map.layerPointToContainerPoint([0, 0]));
      const origin = pixel(corner[0]);
      this.pixelsPerMetre = map.options.crs.scale(map.getZoom()) / (2 * Math.PI * L.Projection.SphericalMercator.R);
      this.x = (metres) => origin.x + metres * this.pixelsPerMetre;
      this.y = (metres) => origin.y - metres * this.pixelsPerMetre;
      this.vertices = river.vertices;
      this.midpoints = new Float32Array(river.midpoints.length).fill(NaN);
      this.widthClass = new Uint8Array(river.reaches);
      for (const reach of river.drawn) {
        this.midpoints[2 * reach] = this.x(river.midpoints[2 * reach]);
        this.midpoints[2 * reach + 1] = this.y(river.midpoints[2 * reach + 1]);
        this.widthClass[reach] = Math.round(river.flow[reach] ** 0.45 * (WIDTH_CLASSES - 1));
      }
      this.stations = this.toPixels(river.stationPlaces);
      this.simplify();

      // The room that each reach has on the screen sets the width of lines and the size of circles.
      const area = Math.max(river.extent[0] * river.extent[1], 1);
      const room = Math.sqrt(area / (river.reaches * river.shareDrawn)) * this.pixelsPerMetre;
      const thinnest = Math.min(Math.max(room / 16, 0.8), 2.6);
      this.widths = Array.from({ length: WIDTH_CLASSES }, (_, step) => thinnest + step * (0.4 + thinnest / 6));
      this.largestRadius = Math.min(Math.max(room * 0.34, 3), 18);
    }

    static corners({ origin, extent }) {
      return [0, 1].map((far) =>
        L.CRS.EPSG3857.unproject(L.point(origin[0] + far * extent[0], origin[1] + far * extent[1])),
      );
    }

    toPixels(metres) {
      return metres.map((value, i) => (i % 2 ? this.y(value) : this.x(value)));
    }

    simplify() {
      const { vertices, partStarts, partReach } = this.river;
      const points = new Float32Array(vertices.length);
      const starts = [0];
      this.lineReach = [];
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
          end = starts.at(-1);
        } else {
          starts.push(end);
          this.lineReach.push(partReach[part]);
        }
      }
      Object.assign(this, { points, starts });
    }

    trace(context, line) {
      const { points, starts } = this;
      context.moveTo(points[starts[line]], points[starts[line] + 1]);
      for (let i = starts[line] + 2; i < starts[line + 1]; i += 2) context.lineTo(points[i], points[i + 1]);
    }

    /** The position of the nearest of these points, or -1 if none is within reach. */
    static nearest(points, { x, y }, within) {
      let best = -1;
      for (let i = 0; i < points.length; i += 2) {
        const distance = Math.hypot(points[i] - x, points[i + 1] - y);
        if (distance < within) [best, within] = [i / 2, distance];
      }
      return best;
    }

    reachNear({ x, y }, within) {
      const { points, starts } = this;
      let best = -1;
      this.lineReach.forEach((reach, line) => {
        for (let i = starts[line]; i < starts[line + 1] - 2; i += 2) {
          const [dx, dy] = [points[i + 2] - points[i], points[i + 3] - points[i + 1]];
          const along = Math.min(
            Math.max(((x - points[i]) * dx + (y - points[i + 1]) * dy) / (dx * dx + dy * dy || 1), 0),
            1,
          );
          const distance = Math.hypot(points[i] + along * dx - x, points[i + 1] + along * dy - y);
          if (distance < within) [best, within] = [reach, distance];
        }
      });
      return best;
    }
  }

  Reachwise.View = View;
})();
