// The Data page's map. It draws what dashboard/service/preview.py sends, and a click chooses a reach or a station.
(() => {
  const LINE_COLOURS = ["#3a81c0", "#8e44ad", "#b9c2cc"]; // plain, repaired, not kept
  const CHOSEN = "#e8590c";
  const STATION_PIXELS = 10;
  const REACH_PIXELS = 30;
  const choose = (id, value) => dash_clientside.set_props(id, { value });
  let map, drawn, chosen, river, fitted;

  function start() {
    map = Reachwise.preview = L.map("data-map", {
      preferCanvas: true,
      attributionControl: false,
      zoomSnap: 0.25,
      zoomAnimation: false,
    });
    L.control.scale({ imperial: false }).addTo(map);
    [drawn, chosen] = [L.layerGroup().addTo(map), L.layerGroup().addTo(map)];
    map.on("click", ({ latlng }) => river && pick(latlng));
    new ResizeObserver(() => map.getContainer().clientWidth && map.invalidateSize()).observe(map.getContainer());
  }

  const vertex = (i) => [river.places[2 * i], river.places[2 * i + 1]];
  const part = (i) =>
    Array.from({ length: river.partStarts[i + 1] - river.partStarts[i] }, (_, k) => vertex(river.partStarts[i] + k));
  const partsOf = (reach) => river.partReach.flatMap((owner, i) => (owner === reach ? [part(i)] : []));
  const mark = (place, style) => L.circleMarker(place, { interactive: false, fillOpacity: 1, weight: 1.5, ...style });

  function drawRiver() {
    const groups = new Map();
    const mouths = [];
    river.partReach.forEach((reach, i) => {
      const key = 10 * river.kinds[reach] + river.widths[reach];
      if (!groups.has(key)) groups.set(key, []);
      groups.get(key).push(part(i));
      mouths[reach] = [vertex(river.partStarts[i]), vertex(river.partStarts[i + 1] - 1)];
    });
    const bounds = L.latLngBounds([...groups.values()].flat(2));
    if (!fitted?.equals(bounds, 1e-3)) map.fitBounds((fitted = bounds), { padding: [16, 16], animate: false });
    for (const [key, lines] of groups) {
      const style = { color: LINE_COLOURS[Math.floor(key / 10)], weight: 0.3 + 0.9 * (key % 10), interactive: false };
      L.polyline(lines, style).addTo(drawn);
    }
    for (const reach of river.possibleOutlets) {
      const end = mouths[reach][river.below[reach] < 0 ? 1 : 0];
      mark(end, { radius: 9, color: "#d5321a", fillOpacity: 0, weight: 2 }).addTo(drawn);
    }
    for (const reach of river.outlets)
      mark(mouths[reach][1], { radius: 5, color: "#113d66", fillColor: "#7dd3fc" }).addTo(drawn);
    for (const station of river.stations) {
      const fillColor = station.left_out ? "#fff" : station.doubt ? "#ffb300" : "#1c2733";
      const style = { radius: station.doubt ? 5.5 : 4, color: fillColor === "#1c2733" ? "#fff" : "#1c2733", fillColor };
      mark([station.lat, station.lon], style).addTo(drawn);
    }
  }

  function pick(latlng) {
    const pixel = (place) => map.project(place);
    const clicked = pixel(latlng);
    const nearest = (count, distanceOf, most) => {
      let best = -1;
      for (let i = 0; i < count; i++) {
        const distance = distanceOf(i);
        if (distance < most) [best, most] = [i, distance];
      }
      return best;
    };
    const { stations, partReach } = river;
    const toStation = (i) => pixel([stations[i].lat, stations[i].lon]).distanceTo(clicked);
    const station = nearest(stations.length, toStation, STATION_PIXELS);
    if (station >= 0) return chooseStation(stations[station]);
    const toPart = (i) => {
      const points = part(i).map(pixel);
      const toSegment = (end, k) => L.LineUtil.pointToSegmentDistance(clicked, points[k], end);
      return points.slice(1).reduce((least, end, k) => Math.min(least, toSegment(end, k)), Infinity);
    };
    const found = nearest(partReach.length, toPart, REACH_PIXELS);
    choose("data-reach", found < 0 ? "" : river.ids[partReach[found]]);
    if (found < 0) choose("data-station", "");
  }

  function chooseStation(station) {
    choose("data-station", station.station_id);
    choose("data-reach", station.reach_id);
  }

  function describe(reach, station) {
    const metres = (value) => `${Math.round(value).toLocaleString("en-GB")} m`;
    const said = [];
    if (station) {
      const name = station.name && station.name !== station.station_id ? ` (${station.name})` : "";
      said.push(`${station.station_id}${name} is ${metres(station.metres)} from reach ${station.reach_id}.`);
      if (station.runner_up)
        said.push(`The nearest other stream is reach ${station.runner_up}, at ${metres(station.runner_up_metres)}.`);
      if (river.ids[reach] === station.reach_id) said.push("To move it, click another reach.");
    }
    if (reach >= 0 && river.ids[reach] !== station?.reach_id) {
      const below = river.below[reach];
      said.push(`Reach ${river.ids[reach]} ${below < 0 ? "is an outlet" : `flows into ${river.ids[below]}`}.`);
    }
    return said.join(" ") || "Click a reach or a station to see it, or to correct it.";
  }

  window.dash_clientside = Object.assign(window.dash_clientside ?? {}, {
    data: {
      draw(preview, reachId, stationId, isHidden) {
        if (isHidden) return;
        document.querySelector(".data-preview").classList.toggle("has-river", Boolean(preview));
        if (preview && !map) start();
        if (!map) return;
        chosen.clearLayers();
        if (preview !== river) {
          river = preview;
          drawn.clearLayers();
          map.invalidateSize();
          if (river) drawRiver();
        }
        if (!river) return;
        const reach = river.ids.indexOf(reachId?.trim());
        const station = river.stations.find((one) => one.station_id === stationId?.trim());
        if (reach >= 0) L.polyline(partsOf(reach), { color: CHOSEN, weight: 6, interactive: false }).addTo(chosen);
        if (station)
          mark([station.lat, station.lon], { radius: 10, color: CHOSEN, fillOpacity: 0, weight: 3 }).addTo(chosen);
        document.getElementById("data-chosen").textContent = describe(reach, station);
      },

      findStation(selections) {
        const station = river?.stations.find((one) => one.station_id === selections[0]?.[0]?.station_id);
        if (!station) return;
        chooseStation(station);
        const across = Math.max(1500, 4 * Math.min(station.metres, 1e5));
        map.fitBounds(L.latLng(station.lat, station.lon).toBounds(across), { animate: false });
        map.getContainer().scrollIntoView({ block: "nearest" });
      },
    },
  });
})();
