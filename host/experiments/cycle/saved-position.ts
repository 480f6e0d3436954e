// Works out where a run stopped, from its tables. After a crash any of them may be a little ahead of the others.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../common/errors.ts";
import { LABEL } from "../../formats/bdf.ts";
import { forEachLine } from "../../runs/files/lines.ts";
import { cellTableFile, GAP_LABELS, GAPS_FILE, STEP_TEXTS, STEPS_FILE } from "../../runs/layout.ts";
import { headerLine } from "../../runs/tables/csv-line.ts";
import { RowReader } from "../../runs/tables/read-rows.ts";
import { afterCharge, INSTANT_S, type Ledger, netOf } from "./ledger.ts";
import { logColumns } from "./log.ts";
import type { PositionNote } from "./position-note.ts";
import { STEP_LABELS, type StepPart } from "./step-part.ts";

export const LOG_FILE = cellTableFile(1, "bdf");

const edited = (path: string, line: number): InputError =>
  new InputError(
    `${path}, line ${line}: this is not as cellrig wrote it, so rows cannot be added. If a spreadsheet saved the file, put the original back; or start a new run.`,
  );

/** Streams a table that is to be appended to. Unlike a report, that cannot make do with one that was saved again. */
export function forEachSavedRow(
  path: string,
  { labels, texts = [] }: { labels?: string[]; texts?: string[] },
  start: (labels: string[]) => (row: number[], texts: string[]) => boolean | undefined,
): void {
  if (!existsSync(path)) return;
  let isSound = true;
  const reader = new RowReader({ required: ["time_s"], optional: [], others: true, texts }, (found) => {
    const take = start(found);
    const add = (row: number[], words: string[]): void => {
      isSound = take(row, words) !== false;
    };
    return { add };
  });
  const tail = forEachLine(path, (line) => {
    const isHeaderSound = reader.count.lines > 0 || !labels || `${line}\n` === headerLine(labels);
    if (reader.take(line) && isHeaderSound && isSound) return true;
    throw edited(path, reader.count.lines);
  });
  if (/[\r\ufeff\ufffd]/.test(reader.count.lines === 0 ? tail : "")) throw edited(path, 1);
}

function restoreSteps(folder: string, ledger: Ledger): void {
  const keys = Object.keys(STEP_LABELS);
  const columns = { labels: Object.values(STEP_LABELS), texts: Object.values(STEP_TEXTS) };
  forEachSavedRow(join(folder, STEPS_FILE), columns, () => (row, texts) => {
    const part = Object.fromEntries([...row, ...texts].map((value, column) => [keys[column], value])) as StepPart;
    return !row.some(Number.isNaN) && part.start_s > ledger.latest.time_s - INSTANT_S && ledger.restore(part);
  });
}

function readGaps(folder: string): { from_s: number; to_s: number }[] {
  const gaps: { from_s: number; to_s: number }[] = [];
  const columns = { labels: Object.values(GAP_LABELS), texts: [GAP_LABELS.cause] };
  forEachSavedRow(join(folder, GAPS_FILE), columns, () => ([from_s = 0, to_s = 0]) => {
    gaps.push({ from_s, to_s });
    return to_s > from_s;
  });
  return gaps;
}

export interface SavedPosition {
  /** The wall clock at test time 0, if the log tells. */
  unixOrigin_s: number | undefined;
  /** Only if it is of the run's last arming. */
  note: PositionNote | undefined;
}

/** Brings a new ledger to that point. Steps that only the cell's log tells of are left in its `unsaved`. */
export function readPosition(
  folder: string,
  ledger: Ledger,
  onPort: boolean,
  anyNote: PositionNote | undefined,
): SavedPosition {
  restoreSteps(folder, ledger);
  const gaps = readGaps(folder);
  const isCurrent = anyNote && Math.abs(anyNote.leg.handover.origin_s - (gaps.at(-1)?.to_s ?? 0)) < INSTANT_S;
  const note = isCurrent ? anyNote : undefined;
  const stepsEnd = ledger.latest;
  const passGaps = (until_s: number): void => {
    for (let gap = gaps[0]; gap && gap.from_s < until_s; gaps.shift(), gap = gaps[0]) {
      if (gap.to_s < stepsEnd.time_s + INSTANT_S) {
        ledger.gaps_s += gap.to_s - gap.from_s;
        continue;
      }
      if (ledger.isOn) ledger.coast({ ...ledger.latest, time_s: Math.max(gap.from_s, ledger.latest.time_s) });
      ledger.cut("gap");
      ledger.carryOn(gap.to_s);
    }
  };

  let unixOrigin_s: number | undefined;
  const labels = logColumns(onPort).map((column) => LABEL[column]);
  forEachSavedRow(join(folder, LOG_FILE), { labels }, () => (row) => {
    const [time_s = 0, voltage_V = 0, current_A = 0, step = 0, , net_Ah = 0] = row;
    if (Number.isNaN(time_s + voltage_V + current_A + step + net_Ah) || time_s < ledger.logged.time_s) return false;
    if (gaps.length > 0) passGaps(time_s - INSTANT_S);
    const { latest } = ledger;
    ledger.cell.see(time_s, voltage_V, current_A);
    ledger.noteRow(time_s, net_Ah);
    if (onPort) unixOrigin_s = (row.at(-1) ?? 0) - time_s || undefined;
    if (Math.abs(time_s - latest.time_s) < INSTANT_S) ledger.rebase(net_Ah, voltage_V);
    if (time_s < latest.time_s + INSTANT_S || !ledger.isOn || ledger.isRunOver) return true;
    // Where the current has jumped, the voltage before is of another current.
    const isSteady = Math.abs(current_A - latest.current_A) < 0.1 * Math.abs(current_A);
    const mean_V = isSteady ? (voltage_V + latest.voltage_V) / 2 : voltage_V;
    ledger.reach({ ...afterCharge(latest, net_Ah - netOf(latest), mean_V), time_s, voltage_V, current_A }, step);
    if (note?.held?.step === step) ledger.begunAt(Math.min(note.held.begun_s, time_s));
    return true;
  });
  passGaps(Infinity);

  const { unlogged, held } = note ?? {};
  const follows = unlogged && Math.abs(unlogged.after_s - ledger.logged.time_s) < INSTANT_S;
  if (follows && ledger.isOn && unlogged.point.time_s > ledger.latest.time_s) {
    ledger.reach(unlogged.point, unlogged.step);
    if (held?.step === unlogged.step) ledger.begunAt(held.begun_s);
  }
  const { time_s, voltage_V, current_A } = ledger.latest;
  if (time_s > ledger.logged.time_s + INSTANT_S) ledger.cell.see(time_s, voltage_V, current_A);
  return { unixOrigin_s, note };
}
