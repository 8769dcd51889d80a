// Joins the Map page's parts to each other in the exported file, where there is no Dash and no server.
(async () => {
  const { River, Frames, AssessedFrames, Unit, View, Timeline, Camera, paint, byId, element, unpack } = Reachwise;
  const SHOWN = {
    mean: "Estimated mean",
    chance: "Chance of being over the limit",
    margin: "Uncertainty",
    class: "Rule: class",
    fails: "Rule: chance of failing",
    change: "Rule: change",
  };

  async function unpacked(id) {
    const zipped = Uint8Array.from(atob(byId(id).textContent), (letter) => letter.charCodeAt(0));
    const stream = new Blob([zipped]).stream().pipeThrough(new DecompressionStream("gzip"));
    return unpack(await new Response(stream).arrayBuffer());
  }

  const start = JSON.parse(byId("start").textContent);
  const river = new River(await unpacked("river-bytes"));
  const answer = await unpacked("frames-bytes");
  const frames = answer.assessed ? new AssessedFrames(answer.assessed, river) : new Frames(answer.frames, river);
  const scene = { ...start, river, frames, time: 0, selection: null, unit: new Unit(start.unit, river) };
  const canvas = byId("river");
  const context = canvas.getContext("2d");
  const camera = new Camera(canvas, layOut);
  let view, pointedAt;

  function layOut() {
    view = new View(river, camera);
    Object.assign(canvas, { width: view.size.x * devicePixelRatio, height: view.size.y * devicePixelRatio });
    context.scale(devicePixelRatio, devicePixelRatio);
    const [length, pixels] = camera.scaleBar();
    Object.assign(byId("scale-bar"), { textContent: length, style: `width:${pixels}px` });
    Object.assign(scene, { show: byId("show").value, view: byId("view").value });
    scene.scale = frames.scaleFor(scene.show);
    byId("legend").replaceChildren(...frames.legend(scene, view));
    draw();
  }

  function draw() {
    if (!view) return;
    paint(context, view, scene);
    byId("finding").textContent = frames.finding(scene);
    describe();
  }

  function describe() {
    byId("hover").hidden = !pointedAt;
    if (!pointedAt) return;
    const [heading, ...lines] = frames.describe(scene, pointedAt);
    byId("hover").replaceChildren(element("strong", {}, heading), ...lines.map((line) => element("div", {}, line)));
  }

  function point({ offsetX: x, offsetY: y }) {
    const station = scene.overlays.includes("stations") ? View.nearest(view.stations, { x, y }, 7) : -1;
    const [kind, position] = station < 0 ? ["reach", view.reachNear({ x, y }, 10)] : ["station", station];
    pointedAt = position >= 0 && { kind, position, id: river[`${kind}Ids`][position] };
    describe();
  }

  const whole = [...river.origin, ...river.origin.map((edge, axis) => edge + river.extent[axis])];
  let bounds = start.bounds ?? whole;
  byId("show").append(...frames.shows.map((value) => element("option", { value }, SHOWN[value])));
  for (const name of ["show", "view"]) Object.assign(byId(name), { value: start[name], onchange: layOut });
  byId("zoom-in").onclick = () => camera.zoom(Math.SQRT2);
  byId("zoom-out").onclick = () => camera.zoom(Math.SQRT1_2);
  byId("zoom-whole").onclick = () => camera.fit((bounds = whole));
  canvas.onpointermove = canvas.onclick = point;

  const timeline = new Timeline(byId("timeline"), scene, draw);
  const gap = ({ value }) => Math.abs(Math.log(value / start.speed));
  [...timeline.speed.options].sort((a, b) => gap(a) - gap(b))[0].selected = true;
  camera.fit(bounds);
  new ResizeObserver(() => (camera.hasMoved ? layOut() : camera.fit(bounds))).observe(canvas);
  if (matchMedia("(prefers-reduced-motion: reduce)").matches) {
    timeline.jumpTo(frames.mostTellingStep);
  } else {
    timeline.jumpTo(0);
    timeline.toggle();
  }
  Reachwise.player = { scene, camera };
})();
