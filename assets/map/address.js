// The parts of the Map page's view that are not Dash's controls: df, date, selection, centre and zoom.
import { hold } from "../shell/address.js";
import { layer, scene, shown } from "./stage.js";
/** @import { Part } from "../shell/address.js" */

const MOST_ZOOM = 17;
/** Whether the server opens on a saved project. A link without df then opens on that project's. */
export const project = { isSaved: false };

/** @param {string} text */
const toNumber = (text) => (/^-?\d+(\.\d+)?$/.test(text) ? Number(text) : NaN);

/**
 * Until the map is there, a part keeps the text that it came with.
 * @template Value @param {string} key @param {Omit<Part<Value>, "ofData">} part
 */
function holdOfMap(key, { read, parse, seed }) {
  /** @type {string?} */
  let asGiven = null;
  return hold(key, {
    ofData: true,
    read: () => (scene.frames ? read() : asGiven),
    parse,
    seed(value, propsOf) {
      asGiven = new URLSearchParams(location.search).get(key);
      seed?.(value, propsOf);
    },
  });
}

holdOfMap("df", {
  read() {
    const pairs = Object.entries(shown?.df ?? {}).map((pair) => pair.join(":"));
    return pairs.join("~") || (project.isSaved ? "auto" : null);
  },
  parse(text) {
    if (text === "auto") return {};
    const pairs = text.split("~").map((pair) => /^(.+):(.+)$/.exec(pair) ?? ["", "", ""]);
    const isSound = pairs.every(([, , value]) => toNumber(value) >= 0);
    return isSound ? Object.fromEntries(pairs.map(([, term, value]) => [term, Number(value)])) : undefined;
  },
  seed(df, propsOf) {
    propsOf("wanted-df").data = df;
  },
});

/** The first month of the step, in years. The season lies in the year 0000. */
export const takeDate = holdOfMap("date", {
  read() {
    const months = Math.round(12 * (scene.frames?.steps.starts[Math.round(scene.time)] ?? 0));
    return `${`${Math.floor(months / 12)}`.padStart(4, "0")}-${`${(months % 12) + 1}`.padStart(2, "0")}`;
  },
  parse(text) {
    const [, year, month] = /^(\d{4})-(0[1-9]|1[0-2])$/.exec(text) ?? [];
    return year ? Number(year) + (Number(month) - 1) / 12 : undefined;
  },
});

export const takePlace = holdOfMap("place", {
  read: () => scene.selection && `${scene.selection.kind}:${scene.selection.id}`,
  parse(text) {
    const [, kind, id] = /^(reach|station):(.+)$/s.exec(text) ?? [];
    return kind ? { kind, id } : undefined;
  },
});

export const takeCentre = holdOfMap("at", {
  read() {
    const { lat, lng } = layer.map.getCenter().wrap();
    return layer.userHasMoved ? [lat.toFixed(5), lng.toFixed(5), layer.map.getZoom().toFixed(2)].join(",") : null;
  },
  parse(text) {
    const [lat, lng, zoom, ...more] = text.split(",").map(toNumber);
    const isOnEarth = Math.abs(lat) <= 90 && Math.abs(lng) <= 180 && zoom >= 0 && zoom <= MOST_ZOOM;
    return isOnEarth && !more.length ? { centre: { lat, lng }, zoom } : undefined;
  },
});
