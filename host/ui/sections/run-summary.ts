// The top of a report: what ran, where, and how it ended.

import { counted } from "../../common/wording.ts";
import { formatDuration } from "../../formats/quantity.ts";
import type { RunDescription, RunEvent } from "../../runs/layout.ts";
import type { StoredRun } from "../../runs/read-run.ts";
import type { RunResult } from "../../runs/result.ts";
import { type Content, html } from "../page/html.ts";
import { notice, type Reading } from "../page/parts.ts";
import { clockTime } from "../page/wording.ts";

const MOST_LISTED = 5;
const TITLES = new Map([
  ["eis", "Impedance sweep"],
  ["cycle", "Cycling"],
  ["balance", "Balancing run"],
  ["characterize", "Cell characterisation"],
  ["calibrate", "Calibration"],
  ["run", "Kernel run"],
]);

export const titleOf = (command: string | undefined): string =>
  command === undefined ? "Run" : (TITLES.get(command) ?? `cellrig ${command}`);

/** Board time to the microsecond. */
const formatInstant = (time_s: number): string => `${Number(time_s.toFixed(6))} s`;

function lastTime_s({ cells, telemetry, events }: StoredRun): number {
  const traces = [telemetry, ...cells.map(({ history }) => history)].flatMap((table) => [...table.values()]);
  return Math.max(0, events.at(-1)?.time_s ?? 0, ...traces.map((trace) => trace.at(-1)?.[0] ?? 0));
}

export function endingNotice(run: StoredRun): Content {
  const { result } = run;
  if (!result) {
    return notice("warning", "This run has no recorded end", [
      `It is still going, or was cut off after ${formatDuration(lastTime_s(run))}. Below is all that reached the disk.`,
    ]);
  }
  return resultNotice(result);
}

export function resultNotice(result: RunResult): Content {
  if (result.fault) {
    const { name, message, at_s, safe_at_s } = result.fault;
    const safety =
      safe_at_s === null
        ? "The board did not confirm a safe state: check the rig."
        : `The rig was safe at ${formatInstant(safe_at_s)}, ${formatDuration(safe_at_s - at_s)} later.`;
    return notice("fault", `Fault: ${name}`, [message, `It happened at ${formatInstant(at_s)}. ${safety}`]);
  }
  return (
    result.status === "interrupted" &&
    notice("warning", "This run was interrupted", [
      `It was stopped after ${formatDuration(result.board_time_s)}. All that was measured by then is kept.`,
    ])
  );
}

/** Those after which the run was resumed. The way that it ends must not hide them. */
export function earlierFaultsNotice(events: RunEvent[]): Content {
  const faults = events.slice(0, -1).flatMap(({ result }) => result?.fault ?? []);
  const lines = faults
    .slice(-MOST_LISTED)
    .map(({ name, message, at_s }) => `At ${clockTime(at_s)}, ${name}: ${message}`);
  return faults.length > 0 && notice("fault", `This run was resumed after ${counted(faults.length, "fault")}`, lines);
}

/** Nothing for a calibration, which measures the rig's reference. */
export function cellsText({ command, cells }: RunDescription): string {
  if (command === "calibrate") return "";
  const names = [...new Set(cells.map(({ name }) => name))].join(", ");
  return cells.length > 1 ? `${cells.length} cells: ${names}` : names;
}

export function subtitleOf(description: StoredRun["description"]): Content {
  if (!description) return false;
  const { rig, board, started } = description;
  const parts = [
    cellsText(description),
    `${rig.name} rig`,
    `board ${board.name}`,
    started.replace(/^(\d{4}-\d\d-\d\d)T(\d\d:\d\d:\d\d)[.\d]*Z$/, "$1 $2 UTC"),
  ];
  return parts.filter(Boolean).map((part, index) => html`${index > 0 && " · "}<span>${part}</span>`);
}

export const problemsNotice = (problems: string[]): Content =>
  problems.length > 0 && notice("warning", "Some files were not as expected", problems);

export function timingReadings({ result }: StoredRun): Reading[] {
  if (!result) return [];
  const { overruns } = result.timing;
  const time: Reading = ["Board time", formatDuration(result.board_time_s)];
  return overruns > 0 ? [time, ["Frame overruns", String(overruns)]] : [time];
}
