// What dashboard/pages/compare/payloads.py sends.
import type { ByUnit, FramesPayload, Key, Legend, Palette } from "../drawing/payloads.js";
import type { Quantised } from "../shared/packing.js";

export type SidePayload = FramesPayload & { words: string; isHeld: boolean };

export interface DifferencePayload extends Palette {
  bins: Uint8Array;
  size: Quantised;
  sign: Int8Array;
  margin: Quantised;
  sureness: Uint8Array;
  surenessLabels: string[];
  legends: ByUnit<{ title: string; rows: { label: string; colours: string[]; symbol: string }[]; edges: string[] }>;
  /** By the tab that asked. */
  findings: Record<string, ByUnit<string[]>>;
}

export interface StandingPayload extends Palette {
  bins: Uint8Array;
  isClose: Uint8Array;
  labels: string[];
  limit: ByUnit<string>;
  legends: ByUnit<Legend>;
  findings: ByUnit<string[]>;
}

export interface MapsPayload {
  maps: SidePayload[];
  warnings: string[];
  basis?: string;
  keys?: Key[];
  isOneFit?: boolean;
  cut?: Uint8Array;
  difference?: DifferencePayload;
  range?: { lowest: Quantised; highest: Quantised; byLimit: StandingPayload[] };
}

/** The long profile. Distances are km from the source. */
export interface Path {
  reaches: number[];
  edges: number[];
  joins: [reach: number, at: number, share: number][];
  stations: [station: number, at: number][];
  keys: Key[];
  findings: ByUnit<string[]>;
}
