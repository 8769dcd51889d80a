// What dashboard/results/payloads.py and display.py send. An array of places × steps is flat, place by place.
import type { Quantised } from "../shared/packing.js";

/** By the unit's name: "NO3" or "N". */
export type ByUnit<Value> = Record<string, Value>;

export interface Lines {
  vertices: Float32Array;
  partStarts: Uint32Array;
  partReach: Uint32Array;
  /** Of a large river only some reaches are drawn: `shareDrawn` of those in view. */
  drawn: Uint32Array;
  shareDrawn: number;
}

/** Places are Web Mercator metres from `origin`, as x and y in turn. */
export interface RiverPayload extends Pick<Lines, "vertices" | "partStarts" | "partReach"> {
  dataset: string;
  tag: string;
  simulated: boolean;
  isCheckedUnasked: boolean;
  isLarge?: boolean;
  origin: number[];
  extent: number[];
  reachIds: string[];
  midpoints: Float32Array;
  km: Float32Array;
  flow: Float32Array;
  stationIds: string[];
  stationNames: string[];
  stationPlaces: Float32Array;
  substance: string;
  limits: number[];
  units: ByUnit<{ label: string; size: number; limitLabels: string[] }>;
  colours: Record<"atRisk" | "over" | "bare" | "drains" | "chosen" | "ink" | "grey", string>;
  colourScale: { top: number };
}

export interface Steps {
  labels: string[];
  years: number[];
  starts: number[];
  noun: string;
  playback?: string;
}

/** `widening` is empty, or says how much wider each colour's lines are. A position past the end means no value. */
export interface Palette {
  colours: string[];
  widening: number[];
}

/** As in dashboard/results/legends.py. */
export interface Key {
  symbol: string;
  text: string;
  overlay?: string;
  view?: string;
  hint?: string;
  colour?: string;
  size?: number;
}

export interface Legend {
  title: string;
  keys: Key[];
  ticks?: { place: number; label: string; colour: string | null }[];
  swatches?: string[];
}

/** None, one limit, or a warning level and then the limit. They are the rule's, or else the determinand's own. */
export interface Limits {
  values: number[];
  isLower: boolean;
  labels: ByUnit<string[]>;
}

/** `Colouring` is what tells each place's colour. A choice of Show may have findings of its own. */
export interface Display<Colouring = unknown> {
  shows: Record<string, Palette & Colouring & { legends: ByUnit<Legend>; findings?: ByUnit<string[]> }>;
  findings: ByUnit<string[]>;
  outlines: ByUnit<string[]>;
  limits: Limits;
  timeline: {
    title: string;
    bars: { colour: string; heights: Float32Array }[];
    marks: { steps: number[]; key: string; colour: string };
    firstStep: number;
    stepsPerSecond: number;
  };
}

export interface CellsPayload {
  mean: Quantised;
  margin: Quantised;
  chance: Uint8Array;
}

export interface Ramp {
  bottom: number;
  top: number;
  bend: number;
}

/** A large river's has `stepsInBlock` in place of the cells, which come a block at a time. */
export interface FramesPayload extends CellsPayload {
  steps: Steps;
  display: Display<{ ramp: Ramp }>;
  subject: string;
  within: string;
  stations: { values: Quantised; counts: Uint32Array; signs: Int8Array; rings: Uint8Array };
  stepsInBlock: number;
}

type Estimates = "estimate" | "lower_90" | "upper_90" | "p_fail" | "change" | "change_lower_90" | "change_upper_90";
type Flags =
  "far_from_data" | "drains_to_failing" | "drains_to_failing_station" | "stations_disagree" | "thin_baseline";
/** By unit, the decimals at which each figure does not contradict its verdict. */
export type Decimals = Record<string, Uint8Array>;
export interface AssessedPayload {
  steps: Steps;
  display: Display<{ bins: Uint8Array; stationBins: Uint8Array }>;
  statistic: string;
  earlier: string[];
  arrows: Int8Array;
  rings: Uint8Array;
  measured: { isUnfinished: boolean }[];
  /** The Directive's other two statistics at each station, by name. */
  otherStatistics: Record<string, { values: Float32Array; decimals: Decimals; fails: Uint8Array }>;
  decimals: Record<"estimate" | "change" | "statistic" | "stationChange", Decimals> & { chance: Uint8Array };
  /** `decided_by` is the position of the station whose verdict a reach takes, or -1. */
  reaches: Record<Estimates, Float32Array> & Record<"casing" | Flags, Uint8Array> & { decided_by: Int32Array };
  stations: Record<"statistic" | "samples" | "change", Float32Array> & { outcome: string[]; thin_baseline: Uint8Array };
}

/** A fit's frames or a rule's, with what the page says of the fit. */
export type Answer = (
  { frames: FramesPayload; assessed?: undefined } | { frames?: undefined; assessed: AssessedPayload }
) & {
  df: Record<string, number>;
  line: string;
  warnings: string[];
  notes: string[];
};
