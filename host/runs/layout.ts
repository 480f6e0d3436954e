// What a run folder holds, for its writer and its reader.
import type { RunResult } from "./result.ts";

export const RUN_FORMAT = 1;
export const RUN_FILE = "run.json";
/** In a lab's folder, beside a run folder for each channel. */
export const LAB_FILE = "lab.json";
export const EVENTS_FILE = "events.jsonl";
export const REPORT_FILE = "report.html";
export const STEPS_FILE = "steps.csv";
/** The last columns of that file, which hold text. */
export const STEP_TEXTS = { ended_by: "Ended By", text: "Step" };
export const GAPS_FILE = "gaps.csv";
/** The columns of that file. The last holds text. */
export const GAP_LABELS = { from_s: "Test Time / s", to_s: "End Time / s", step: "Step Count / 1", cause: "Cause" };
export const TELEMETRY_FILE = "telemetry.csv";
export const LOAD_FILE = "load.csv";
export const LOAD_TRUTH_FILE = "load.truth.csv";

const CELL_TABLES = ["bdf", "spectrum", "waveform", "truth", "branch"] as const;
export type CellTableKind = (typeof CELL_TABLES)[number];
/** Cells count from 1. */
export const cellTableFile = (number: number, kind: CellTableKind): string => `cell-${number}.${kind}.csv`;
/** Its group is the cell's number. */
export const CELL_FILE: RegExp = new RegExp(String.raw`^cell-([1-9]\d?)\.(?:${CELL_TABLES.join("|")})\.csv$`);

export interface RunDescription {
  command: string;
  settings: Record<string, unknown>;
  board: { name: string; kind: string; id: string };
  simulated: boolean;
  kernel: { name: string; hash: string };
  rig: { name: string } & Record<string, unknown>;
  cells: ({ name: string } & Record<string, unknown>)[];
  calibration: Record<string, unknown> | null;
  versions: Record<string, string | number>;
}

/** A stretch of test time in which the rig was off, and after which the run carried on. */
export interface Gap {
  from_s: number;
  to_s: number;
  cause: keyof typeof GAP_CAUSES;
}

export const GAP_CAUSES = {
  link: "the board heard nothing from the host, and shut the rig down",
  restart: "the board restarted",
  resume: "the run was stopped, and resumed",
};

export interface RunEvent {
  time_s: number;
  kind: "info" | "warning" | "fault" | "end";
  message: string;
  detail?: Record<string, unknown>;
  /** Only in the closing event. */
  result?: RunResult;
}
