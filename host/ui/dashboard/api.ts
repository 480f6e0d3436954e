import type { CycleCurve } from "../../runs/cycle-curves.ts";
import type { Cycling } from "../../runs/cycling.ts";
import type { Trace } from "../../runs/envelope.ts";
import type { RunEvent } from "../../runs/layout.ts";
import type { StoredRun } from "../../runs/read-run.ts";
import type { StoredPoint } from "../../runs/read-spectrum.ts";
import type { RunResult } from "../../runs/result.ts";

/** `unfinished` has no recorded end and no host. `offline` is one of those on a bench that cannot be asked. */
export type RunState = "live" | RunResult["status"] | "unfinished" | "offline";

export interface CellValues {
  voltage_V?: number;
  current_A?: number;
  surface_degC?: number;
  soc?: number;
}

/** Enough of a run for its tile and for its row in a list. Instants are Unix times by the server's clock. */
export interface Glance {
  /** Its folder, from the runs folder, with slashes. "." for the runs folder itself. */
  id: string;
  name: string;
  bench?: string;
  state: RunState;
  command?: string;
  cellNames?: string;
  board?: string;
  /** Undefined if run.json cannot be read. */
  simulated?: boolean;
  started_ms: number;
  updated_ms: number;
  /** A live run that writes no row for longer is stale. */
  patience_s: number;
  time_s: number;
  step?: number;
  cycle?: number;
  points?: number;
  cells: CellValues[];
  /** The first cell's spectrum, or else its latest voltages, in a box of 100 by 100 with y upwards. */
  sketch: [x: number, y: number][];
  fault?: { name: string; message: string };
  warning?: string;
  gaps: number;
  isLinkLost: boolean;
  /** What a lab's channel is waiting for. It may write no rows meanwhile. */
  waiting?: string;
  canStop: boolean;
  isStopping: boolean;
}

export interface Overview {
  /** Sent back as `since`, to get only what has changed. */
  cursor: string;
  /** `runs` is all of them, not the changes. */
  isWhole: boolean;
  runs: Glance[];
  /** Folders not looked at yet. */
  unread: number;
  isCapped: boolean;
  now_ms: number;
  root: string;
  broker?: { connected: boolean; benches: { name: string; online: boolean }[] };
  hasControl: boolean;
  isClosing: boolean;
}

export interface DetailCell {
  number: number;
  spectrum: StoredPoint[];
  traces: Partial<Record<keyof CellValues, Trace>>;
}

export interface Detail extends Pick<StoredRun, "description" | "result" | "eventCount" | "problems"> {
  id: string;
  cells: DetailCell[];
  telemetry: [label: string, trace: Trace][];
  cycling: Cycling | undefined;
  curves: CycleCurve[];
  events: RunEvent[];
  files: { name: string; size_B: number; url: string }[];
  /** Below 1, the traces are still being read: ask again. */
  progress: number;
}

export interface StopReply {
  asked: string[];
  failed: { id: string; message: string }[];
}
