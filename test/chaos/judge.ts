// Reads a run folder with none of cellrig's own code, so that writer and judge share no mistake.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";

export const GROWING_FILES = ["cell-1.bdf.csv", "steps.csv", "gaps.csv", "events.jsonl"];

/** Up to its last line end. */
export function wholeLines(folder: string, file: string): string {
  const text = existsSync(join(folder, file)) ? readFileSync(join(folder, file), "utf8") : "";
  return text.slice(0, text.lastIndexOf("\n") + 1);
}

export const snapshotOf = (folder: string): string[] => GROWING_FILES.map((file) => wholeLines(folder, file));

const rowsOf = (folder: string, file: string): number[][] =>
  wholeLines(folder, file)
    .split("\n")
    .slice(1, -1)
    .map((line) => line.split(",").map(Number));

/** Lines that a snapshot had, and that the folder no longer has in the same place. */
export function lostLines(folder: string, snapshot: string[]): number {
  return snapshotOf(folder).reduce((sum, text, file) => {
    const lines = text.split("\n");
    const before = (snapshot[file] ?? "").split("\n").slice(0, -1);
    return sum + before.filter((line, at) => line !== lines[at]).length;
  }, 0);
}

export interface Verdict {
  /** Whose test time or Unix time is not after that of the row before; and gaps and steps that overlap. */
  repeatedRows: number;
  /** Stretches of over a second with no row, outside the marked gaps and the step that logs seldom. */
  holes: number;
  gaps: number;
  /** Gaps that lack their event. */
  unmarkedGaps: number;
  net_As: number;
  /** The sum of each step's parts. */
  steps_s: number[];
}

export function judge(folder: string, sparseStep?: number): Verdict {
  const [log = [], steps = [], gaps = []] = GROWING_FILES.slice(0, 3).map((file) => rowsOf(folder, file));
  const inGap = (time_s: number): boolean =>
    gaps.some(([from_s = 0, to_s = 0]) => time_s > from_s && time_s <= to_s + 1e-6);
  const verdict = { repeatedRows: 0, holes: 0 };
  log.slice(1).forEach((row, at) => {
    const [time_s = 0, , , step] = row;
    const since_s = time_s - (log[at]?.[0] ?? 0);
    const unix_s = row.length > 9 ? (row[9] ?? 0) - (log[at]?.[9] ?? 0) : 1;
    if (!(since_s > 0 && unix_s > 0)) verdict.repeatedRows++;
    if (since_s > 1.001 && !inGap(time_s) && step !== sparseStep) verdict.holes++;
  });
  const spans = [
    ...steps.map(([, , start_s = 0, duration_s = 0]) => [start_s, start_s + duration_s]),
    ...gaps.map(([from_s = 0, to_s = 0]) => [from_s, to_s]),
  ].sort(([a = 0, c = 0], [b = 0, d = 0]) => a - b || c - d);
  // Steps and gaps tile the run.
  spans.forEach(([from_s = 0], at) => {
    const between_s = from_s - (spans[at - 1]?.[1] ?? 0);
    if (between_s < -1e-4) verdict.repeatedRows++;
    if (between_s > 1e-4) verdict.holes++;
  });
  const steps_s: number[] = [];
  for (const [step = 0, , , duration_s = 0] of steps) steps_s[step - 1] = (steps_s[step - 1] ?? 0) + duration_s;
  const events = wholeLines(folder, "events.jsonl").split("\n").slice(0, -1);
  const marked = events.filter((line) => JSON.parse(line).detail?.gap).length;
  const net_As = 3600 * (log.at(-1)?.[5] ?? 0);
  return { ...verdict, gaps: gaps.length, unmarkedGaps: gaps.length - marked, net_As, steps_s };
}
