// The Data page's map. It draws what the server made of the files, and a click chooses a reach or a station.
import { setValue } from "../shared/dash.js";
import { byId } from "../shared/dom.js";
import { nearest } from "../shared/values.js";
/**
 * @typedef {{ station_id: string, name: string?, reach_id: string, lat: number, lon: number, metres: number,
 *   runner_up: string?, runner_up_metres: number, left_out: unknown, doubt: unknown }} Station
 * @typedef {{ ids: string[], stations: Station[] } & Record<"places" | "partStarts" | "partReach" | "below" | "kinds" |
 *   "widths" | "outlets" | "possibleOutlets", number[]>} Preview
 */

const LINE_COLOURS = ["#3a81c0", "#8e44ad", "#b9c2cc"]; // plain, repaired, not kept
const [CHOSEN, INK] = ["#e8590c", "#1c2733"];
const STATION_PIXELS = 10;
const REACH_PIXELS = 30;
const [drawn, chosen] = [L.layerGroup(), L.layerGroup()];
/** It is made with the first preview. @type {L.Map} */
export let map;
/** @type {Preview?} */
let shown = null;
/** @type {L.LatLngBounds?} */
let fitted = null;

function start() {
  const options = { preferCanvas: true, attributionControl: false, zoomSnap: 0.25, zoomAnimation: false };
  map = L.map("data-map", options).addLayer(drawn).addLayer(chosen);
  L.control.scale({ imperial: false }).addTo(map);
  map.on("click", ({ latlng }) => shown && pick(shown, latlng));
  new ResizeObserver(() => map.getContainer().clientWidth && map.invalidateSize()).observe(map.getContainer());
}

/** The vertices of one part of a reach. @param {Preview} river @param {number} part @returns {L.LatLngTuple[]} */
function lineOf({ places, partStarts }, part) {
  const [first, length] = [partStarts[part], partStarts[part + 1] - partStarts[part]];
  return Array.from({ length }, (_, i) => [places[2 * (first + i)], places[2 * (first + i) + 1]]);
}

/** @param {L.LatLngTuple} place @param {L.CircleMarkerOptions} style */
const mark = (place, style) => L.circleMarker(place, { interactive: false, fillOpacity: 1, weight: 1.5, ...style });

/** @param {Preview} river */
function drawRiver(river) {
  /** @type {Map<number, L.LatLngTuple[][]>} */
  const groups = new Map();
  /** @type {L.LatLngTuple[][]} */
  const ends = [];
  for (const [part, reach] of river.partReach.entries()) {
    const [key, line] = [10 * river.kinds[reach] + river.widths[reach], lineOf(river, part)];
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key)?.push(line);
    ends[reach] = [line[0], line[line.length - 1]];
  }
  const bounds = L.latLngBounds([...groups.values()].flat(2));
  if (!fitted?.equals(bounds, 1e-3)) {
    fitted = bounds;
    map.fitBounds(bounds, { padding: [16, 16], animate: false });
  }
  for (const [key, lines] of groups) {
    const style = { color: LINE_COLOURS[Math.floor(key / 10)], weight: 0.3 + 0.9 * (key % 10), interactive: false };
    L.polyline(lines, style).addTo(drawn);
  }
  for (const reach of river.possibleOutlets) {
    const end = ends[reach][river.below[reach] < 0 ? 1 : 0];
    mark(end, { radius: 9, color: "#d5321a", fillOpacity: 0, weight: 2 }).addTo(drawn);
  }
  for (const reach of river.outlets)
    mark(ends[reach][1], { radius: 5, color: "#113d66", fillColor: "#7dd3fc" }).addTo(drawn);
  for (const station of river.stations) {
    const fillColor = station.left_out ? "#fff" : station.doubt ? "#ffb300" : INK;
    const style = { radius: station.doubt ? 5.5 : 4, color: fillColor === INK ? "#fff" : INK, fillColor };
    mark([station.lat, station.lon], style).addTo(drawn);
  }
}

/** @param {Preview} river @param {L.LatLng} latlng */
function pick(river, latlng) {
  const [{ stations, partReach }, clicked] = [river, map.project(latlng)];
  const station = nearest(
    stations.length,
    (i) => map.project([stations[i].lat, stations[i].lon]).distanceTo(clicked),
    STATION_PIXELS,
  );
  if (station >= 0) return chooseStation(stations[station]);
  /** @param {number} part */
  function distanceOf(part) {
    const points = lineOf(river, part).map((place) => map.project(place));
    return points
      .slice(1)
      .reduce((least, end, i) => Math.min(least, L.LineUtil.pointToSegmentDistance(clicked, points[i], end)), Infinity);
  }
  const found = nearest(partReach.length, distanceOf, REACH_PIXELS);
  setValue("data-reach", found < 0 ? "" : river.ids[partReach[found]]);
  if (found < 0) setValue("data-station", "");
}

/** @param {Station} station */
function chooseStation(station) {
  setValue("data-station", station.station_id);
  setValue("data-reach", station.reach_id);
}

/** @param {Preview} river @param {number} reach or -1 @param {Station} [station] */
function describe({ ids, below }, reach, station) {
  /** @param {number} value */
  const metres = (value) => `${Math.round(value).toLocaleString("en-GB")} m`;
  const said = [];
  if (station) {
    const name = station.name && station.name !== station.station_id ? ` (${station.name})` : "";
    said.push(`${station.station_id}${name} is ${metres(station.metres)} from reach ${station.reach_id}.`);
    if (station.runner_up)
      said.push(`The nearest other stream is reach ${station.runner_up}, at ${metres(station.runner_up_metres)}.`);
    if (ids[reach] === station.reach_id) said.push("To move it, click another reach.");
  }
  if (reach >= 0 && ids[reach] !== station?.reach_id)
    said.push(`Reach ${ids[reach]} ${below[reach] < 0 ? "is an outlet" : `flows into ${ids[below[reach]]}`}.`);
  return said.join(" ") || "Click a reach or a station to see it, or to correct it.";
}

export const callbacks = {
  /** @param {Preview?} river @param {string?} reachId @param {string?} stationId @param {boolean} isHidden */
  draw(river, reachId, stationId, isHidden) {
    if (isHidden) return;
    document.querySelector(".data-preview")?.classList.toggle("has-river", Boolean(river));
    if (river && !map) start();
    if (!map) return;
    chosen.clearLayers();
    if (river !== shown) {
      shown = river;
      drawn.clearLayers();
      map.invalidateSize();
      if (river) drawRiver(river);
    }
    if (!river) return;
    const reach = river.ids.indexOf(reachId?.trim() ?? "");
    const station = river.stations.find((one) => one.station_id === stationId?.trim());
    const lines = river.partReach.flatMap((owner, part) => (owner === reach ? [lineOf(river, part)] : []));
    if (reach >= 0) L.polyline(lines, { color: CHOSEN, weight: 6, interactive: false }).addTo(chosen);
    if (station)
      mark([station.lat, station.lon], { radius: 10, color: CHOSEN, fillOpacity: 0, weight: 3 }).addTo(chosen);
    byId("data-chosen").textContent = describe(river, reach, station);
  },

  /** @param {{ station_id: string }[][]} selections each table's chosen rows */
  findStation(selections) {
    const station = shown?.stations.find((one) => one.station_id === selections[0]?.[0]?.station_id);
    if (!station) return;
    chooseStation(station);
    const across = Math.max(1500, 4 * Math.min(station.metres, 1e5));
    map.fitBounds(L.latLng(station.lat, station.lon).toBounds(across), { animate: false });
    map.getContainer().scrollIntoView({ block: "nearest" });
  },
};
