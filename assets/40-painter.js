// Paints one frame. Reaches that look alike share one path, which is what keeps thousands of them fast.
(() => {
  const { BINS, COLOURS } = Reachwise;
  const OPACITIES = [1, 0.65, 0.4, 0.2];
  const FADE_AT = [0.15, 0.3, 0.5]; // the margin as a part of the estimate
  const STATION_RADIUS = 5;
  const LARGE_MAP = 650; // pixels, beyond which stations grow, as on a projector
  const [MANY_STATIONS, CROWD_OF_STATIONS] = [300, 900];
  const ARROW_GAP = 26;

  function grouped(items, keyOf) {
    const groups = new Map();
    for (const item of items) {
      const key = keyOf(item);
      if (key < 0) continue;
      const group = groups.get(key);
      if (group) group.push(item);
      else groups.set(key, [item]);
    }
    return [...groups].sort((a, b) => a[0] - b[0]);
  }

  /** `scene` holds river, frames, time, scale, selection and the options view, show and overlays. */
  function paint(context, view, scene) {
    context.clearRect(0, 0, view.size.x, view.size.y);
    if (!scene.frames || scene.frames.holds?.(scene.time) === false)
      return strokeLines(context, view, view.lineReach.keys(), COLOURS.unknown, 1);
    const looks = looksOf(scene);
    if (scene.frames.drains && scene.overlays.includes("drains")) paintDrains(context, view, scene);
    paintSelection(context, view, scene.selection);
    (scene.view === "nodes" ? paintNodes : paintLines)(context, view, scene, looks);
    context.globalAlpha = 1;
    context.setLineDash([]);
    if (scene.show === "change") paintArrows(context, view, scene);
    if (scene.overlays.includes("stations")) paintStations(context, view, scene);
  }

  /** For each reach: its colour (BINS where it has no estimate), fading, casing and distance from data. */
  function looksOf({ river, frames, time, scale, show, overlays }) {
    const [colour, fade, casing, far] = [0, 1, 2, 3].map(() => new Uint8Array(river.reaches));
    const month = Math.round(time);
    const [fades, over40, over50] = ["fade", "over40", "over50"].map((name) => overlays.includes(name));
    for (const reach of river.drawn) {
      const mean = frames.mean(month, reach);
      const [value, level] = [frames.between(show, time, reach), frames.casing(month, reach)];
      colour[reach] = isNaN(value) ? BINS : scale.bin(value);
      casing[reach] = over50 && level === 2 ? 2 : over40 && level ? 1 : 0;
      far[reach] = frames.isFar(month, reach);
      if (fades) for (const part of FADE_AT) fade[reach] += frames.margin(month, reach) > part * mean;
    }
    return { colour, fade, casing, far };
  }

  function strokeLines(context, view, lines, colour, width) {
    context.strokeStyle = colour;
    context.lineWidth = width;
    // Round ends cost more than the lines themselves, and do not show on thin ones.
    context.lineCap = width > 2 && !context.getLineDash().length ? "round" : "butt";
    context.lineJoin = width > 2 ? "round" : "bevel";
    context.beginPath();
    for (const line of lines) view.trace(context, line);
    context.stroke();
  }

  function paintLines(context, view, { scale }, { colour, fade, casing, far }) {
    const { lineReach, widthClass, widths } = view;
    const byReach = (keyOf) => grouped(lineReach.keys(), (line) => keyOf(lineReach[line]));
    const widthOf = (reach) =>
      widths[widthClass[reach]] +
      (colour[reach] < BINS && scale.widen ? (scale.widen(colour[reach]) * widths[0]) / 2 : 0);
    const rim = Math.min(widths[0], 1.8);
    for (const [, lines] of byReach((reach) =>
      casing[reach] ? (casing[reach] * 8 + widthClass[reach]) * 64 + (scale.widen ? colour[reach] : 0) : -1,
    )) {
      const reach = lineReach[lines[0]];
      const [paint, extra] = casing[reach] === 2 ? [COLOURS.over, 3.6 * rim] : [COLOURS.atRisk, 2.2 * rim];
      strokeLines(context, view, lines, paint, widthOf(reach) + extra);
    }
    for (const [, lines] of byReach(
      (reach) => ((widthClass[reach] * 64 + colour[reach]) * 4 + fade[reach]) * 2 + far[reach],
    )) {
      const reach = lineReach[lines[0]];
      const width = widthOf(reach);
      context.globalAlpha = OPACITIES[fade[reach]];
      context.setLineDash(far[reach] && colour[reach] < BINS ? [2 + width, 2 + width / 2] : []);
      strokeLines(context, view, lines, scale.colours[colour[reach]] ?? COLOURS.unknown, width);
    }
  }

  function paintNodes(context, view, { river, frames, time, scale }, { colour, fade, casing, far }) {
    strokeLines(context, view, view.lineReach.keys(), COLOURS.unknown, 1);
    const { midpoints, size } = view;
    const inView = (reach) =>
      Math.abs(midpoints[2 * reach] - size.x / 2) < size.x && Math.abs(midpoints[2 * reach + 1] - size.y / 2) < size.y;
    const shown = river.drawn.filter((reach) => colour[reach] < BINS && inView(reach));
    const byReach = (keyOf) => grouped(shown, keyOf);
    const circles = (reaches, extra) => {
      context.beginPath();
      for (const reach of reaches) {
        const [x, y] = [midpoints[2 * reach], midpoints[2 * reach + 1]];
        const radius = Math.max(nodeRadius(view, river, frames.between("mean", time, reach)) + extra, 0.05);
        if (radius < 1.2) {
          context.rect(x - 0.89 * radius, y - 0.89 * radius, 1.78 * radius, 1.78 * radius); // the same area, far cheaper
        } else {
          context.moveTo(x + radius, y);
          context.arc(x, y, radius, 0, 2 * Math.PI);
        }
      }
    };
    for (const [kind, reaches] of byReach((reach) => casing[reach] || -1)) {
      context.fillStyle = kind === 2 ? COLOURS.over : COLOURS.atRisk;
      circles(reaches, Math.min(view.widths[0], 1.8) * (kind === 2 ? 1.8 : 1.1));
      context.fill();
    }
    for (const [, reaches] of byReach((reach) => (colour[reach] * 4 + fade[reach]) * 2 + far[reach])) {
      context.globalAlpha = OPACITIES[fade[reaches[0]]];
      const [own, isFar] = [scale.colours[colour[reaches[0]]], far[reaches[0]]];
      [context.fillStyle, context.strokeStyle] = isFar ? ["#fff", own] : [own, "#fff"];
      // A ring lies inside its radius, or the least certain nodes of a large river would look the largest.
      context.lineWidth = isFar ? Math.min(view.largestRadius / 8, 1.5) : 0.6;
      circles(reaches, isFar ? -context.lineWidth / 2 : 0);
      context.fill();
      if (isFar || view.largestRadius > 6) context.stroke();
    }
  }

  function nodeRadius(view, river, mean) {
    return (view.largestRadius * mean) / river.colourScale.top;
  }

  function paintDrains(context, view, { frames, time }) {
    const lines = [...view.lineReach.keys()].filter((line) => frames.drains(Math.round(time), view.lineReach[line]));
    strokeLines(context, view, lines, COLOURS.drains, 7 * view.widths[0] + 4);
  }

  /** At most one to a patch of the screen, so that a large river is not buried. */
  function paintArrows(context, view, { river, frames, time }) {
    const taken = new Set();
    Object.assign(context, { fillStyle: COLOURS.ink, strokeStyle: "#fff", lineWidth: 2 });
    context.beginPath();
    for (const reach of river.drawn) {
      const [sign, x, y] = [
        frames.sureChange(Math.round(time), reach),
        view.midpoints[2 * reach],
        view.midpoints[2 * reach + 1],
      ];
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

  function traceDiamond(context, { stations }, station, reach) {
    const [x, y] = [stations[2 * station], stations[2 * station + 1]];
    context.moveTo(x + reach, y);
    context.lineTo(x, y + reach);
    context.lineTo(x - reach, y);
    context.lineTo(x, y - reach);
    context.closePath();
  }

  /** Diamonds, so that they are not taken for nodes. A crowd of them is drawn small, or it would bury the river. */
  function paintStations(context, view, { river, frames, time, scale, show }) {
    const { size, stations } = view;
    const isNear = (at, side) => at > -2 * STATION_RADIUS && at < side + 2 * STATION_RADIUS;
    const inView = [...river.stationIds.keys()].filter(
      (station) => isNear(stations[2 * station], size.x) && isNear(stations[2 * station + 1], size.y),
    );
    const [isMany, isCrowd] = [inView.length > MANY_STATIONS, inView.length > CROWD_OF_STATIONS];
    const growth = Math.max(Math.min(size.y, size.x) / LARGE_MAP, 1);
    const radius = (STATION_RADIUS * growth) / (isCrowd ? 2.8 : isMany ? 1.6 : 1);
    context.lineJoin = "miter";
    for (const station of inView) {
      const { value, isFilled } = frames.stationLook(Math.round(time), station, show);
      context.beginPath();
      traceDiamond(context, view, station, isFilled ? radius * 1.2 : radius * 0.8);
      context.fillStyle = !isFilled ? "#fff" : isNaN(value) ? COLOURS.ink : scale.colours[scale.bin(value)];
      if (!isCrowd) Object.assign(context, { strokeStyle: "#fff", lineWidth: 3 }).stroke();
      context.fill();
      if (isCrowd && isFilled) continue;
      Object.assign(context, {
        strokeStyle: isFilled ? COLOURS.ink : "#6b7785",
        lineWidth: isCrowd ? 0.5 : 1,
      }).stroke();
    }
  }

  function paintSelection(context, view, selection) {
    if (selection?.kind === "reach") {
      const lines = [...view.lineReach.keys()].filter((line) => view.lineReach[line] === selection.position);
      strokeLines(context, view, lines, COLOURS.chosen, view.widths[view.widthClass[selection.position]] + 14);
    } else if (selection) {
      context.fillStyle = COLOURS.chosen;
      context.beginPath();
      context.arc(view.stations[2 * selection.position], view.stations[2 * selection.position + 1], 14, 0, 2 * Math.PI);
      context.fill();
    }
  }

  Object.assign(Reachwise, { paint, nodeRadius });
})();
