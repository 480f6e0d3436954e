// Turns the cycler's records into the cell's log, the tables of steps and gaps, and warnings.
import { Ending, Flag } from "../../../assembly/sdk/cycler/codes.ts";
import { quoted } from "../../common/errors.ts";
import type { Column } from "../../formats/bdf.ts";
import { formatDuration, formatQuantity } from "../../formats/quantity.ts";
import { GAP_CAUSES, GAP_LABELS, GAPS_FILE, type Gap, STEPS_FILE } from "../../runs/layout.ts";
import type { CyclerRecord } from "../linear/cycler.ts";
import { linearRow } from "../linear/setup.ts";
import type { CellRow, Recording } from "../recording.ts";
import type { Reading } from "../session.ts";
import { afterCharge, INSTANT_S, type Ledger, netOf, type Point } from "./ledger.ts";
import { STEP_LABELS } from "./step-part.ts";
import { type TailRow, tailRows } from "./tail.ts";

const ENDED_BY: Partial<Record<Ending, string>> = {
  [Ending.Time]: "time",
  [Ending.Voltage]: "voltage",
  [Ending.Current]: "current",
  [Ending.Charge]: "soc",
  [Ending.Duration]: "duration",
};

const WARNINGS: [Flag, string][] = [
  [Flag.Waited, "the computer fell behind with the steps, and the rig rested meanwhile"],
  [Flag.Starved, "the rig lacked the headroom for the current"],
  [Flag.Clamped, "the current was held at its limit"],
  [Flag.Expired, "the controller did not answer for three periods, so its set-point expired and the current is zero"],
];

const LONGEST_BETWEEN_RECORDS_S = 1 + INSTANT_S;
/** The record after a hole corrects the count. Over less time than this, that would show as a spike of current. */
const SHORTEST_REST_OF_HOLE_S = 0.25;

/** The least time in which the kernel believes a voltage. */
const SKIPPED_S = 0.02;

const COLUMNS: Column[] = [
  ...(["time_s", "voltage_V", "current_A", "step", "cycle", "net_Ah"] as const),
  ...(["surface_degC", "ambient_degC", "board_degC"] as const),
];

/** Only a board on a port runs by the wall clock. */
export const logColumns = (onPort: boolean): Column[] => (onPort ? [...COLUMNS, "unix_s"] : COLUMNS);

export class CycleLog {
  /** What to call an end that the host asked for. */
  stoppedBy: string | undefined;
  readonly #columns: Column[];
  #tail: Reading[] = [];
  #last: CyclerRecord | undefined;

  /** `unixOrigin_s` is the wall clock at test time 0. */
  constructor(
    readonly recording: Recording,
    readonly ledger: Ledger,
    public unixOrigin_s: number,
  ) {
    this.#columns = logColumns(!recording.session.bench.simulator);
  }

  /** For a progress bar. */
  get label(): string {
    const { cycle, number, text } = this.ledger.step;
    return `cycle ${cycle}, step ${number}: ${text.slice(0, 50)}`;
  }

  /** Call it for each session, before its first record. */
  listen(): void {
    this.#tail = [];
    this.#last = undefined;
    this.recording.session.onReading = (reading) => this.#tail.push(reading);
  }

  /** The rig as it is about to be armed. */
  atRest(): void {
    const rest = linearRow(this.recording.session.reading.values);
    this.ledger.latest = { ...this.ledger.latest, voltage_V: rest.voltage_V, current_A: 0 };
    this.#row(this.ledger.latest, 0, rest);
  }

  /** From the latest point to the arming of the recording's session. */
  gap(cause: Gap["cause"]): void {
    const { ledger, recording } = this;
    const gap: Gap = { from_s: ledger.latest.time_s, to_s: recording.session.origin_s, cause };
    const step = ledger.step.number;
    recording.row(GAPS_FILE, GAP_LABELS, { ...gap, step });
    const [at, length] = [gap.from_s, gap.to_s - gap.from_s].map(formatDuration);
    recording.warn(`The run carries on in step ${step}, after a gap of ${length} at ${at}: ${GAP_CAUSES[cause]}.`, {
      gap,
    });
    ledger.carryOn(gap.to_s);
  }

  /** Its time, step and counts are those of the whole run. */
  take(record: CyclerRecord): void {
    const { ledger } = this;
    // A board whose host was away has kept its rows, but had no room for every record.
    const isAfterHole = record.time_s - ledger.latest.time_s > LONGEST_BETWEEN_RECORDS_S;
    if (isAfterHole) {
      const rows = tailRows(this.#tail, ledger);
      this.#coast(
        rows.filter(({ time_s }) => time_s < record.time_s - SHORTEST_REST_OF_HOLE_S),
        true,
        record.step,
      );
    }
    ledger.reach(record, record.step);
    if (record.begun_s !== undefined) ledger.begunAt(record.begun_s);
    ledger.cell.see(record.time_s, record.voltage_V, record.mean_A);
    this.#last = record;
    this.#tail = [];
    const finished = record.finish !== Ending.None;
    const endedBy = ENDED_BY[record.ending] ?? (finished ? (this.stoppedBy ?? ENDED_BY[record.finish]) : undefined);
    const isSparse = (ledger.step.period_s ?? 0) > 1;
    if (!isSparse && !isAfterHole) this.#row(record, record.mean_A, record);
    else if (!isSparse || record.flags & Flag.Period || endedBy) this.#catchUp();
    if (record.flags & ~Flag.Period) this.#warn(record.flags);
    if (endedBy) ledger.close(endedBy);
    if (endedBy === "voltage") this.#warnIfSkipped();
    ledger.isRunOver ||= finished;
    this.#saveSteps();
  }

  /** Call it once the rig is stopped, or out of reach. Returns the time of the last row. */
  cut(endedBy: string): number {
    const { ledger, recording } = this;
    const { stopped_s = Infinity, fault } = recording.session;
    const tail = tailRows(this.#tail.splice(0), ledger);
    if (ledger.isRunOver) {
      this.#saveSteps();
      return ledger.logged.time_s;
    }
    // A mean with the thermocouple's fault codes in it is no temperature.
    const hasDegrees = !fault?.message.includes("thermocouple");
    this.#coast(
      tail.filter(({ time_s }) => time_s <= stopped_s + INSTANT_S),
      hasDegrees,
    );
    ledger.cut(endedBy);
    this.#saveSteps();
    // Whoever reads the folder back must find the step closed before any row at rest.
    recording.flush();
    for (const row of tail.filter(({ time_s }) => time_s > stopped_s + INSTANT_S)) {
      this.#row({ ...ledger.latest, ...row }, row.current_A, hasDegrees ? row : {});
    }
    return ledger.logged.time_s;
  }

  /** Logs the supervisor's rows, in place of the records that are missing. */
  #coast(rows: TailRow[], hasDegrees: boolean, running?: number): void {
    const { ledger } = this;
    const wasHeld = this.#last?.begun_s !== undefined && this.#last.begun_s >= this.#last.time_s - INSTANT_S;
    this.#catchUp();
    for (const row of rows) {
      const { time_s, voltage_V, current_A } = row;
      const charge_Ah = (current_A * (time_s - ledger.latest.time_s)) / 3600;
      if (wasHeld) ledger.begunAt(time_s);
      ledger.coast({ ...afterCharge(ledger.latest, charge_Ah, voltage_V), time_s, voltage_V, current_A }, running);
      this.#row(ledger.latest, current_A, hasDegrees ? row : {});
    }
  }

  /** A row for the latest point, if it has none, with the mean current since the row before. */
  #catchUp(): void {
    const { latest, logged } = this.ledger;
    const since_s = latest.time_s - logged.time_s;
    if (since_s > INSTANT_S) this.#row(latest, (3600 * (netOf(latest) - logged.net_Ah)) / since_s, this.#last ?? {});
  }

  #row(point: Point, current_A: number, degrees: CellRow): void {
    const { time_s, voltage_V } = point;
    const net_Ah = netOf(point);
    const { surface_degC, ambient_degC } = degrees;
    // Beyond this, its digits are noise.
    const board_degC = degrees.board_degC && Number(degrees.board_degC.toFixed(2));
    const { number: step, cycle } = this.ledger.step;
    const unix_s = this.unixOrigin_s + time_s;
    const row = { time_s, voltage_V, current_A, step, cycle, net_Ah, surface_degC, ambient_degC, board_degC, unix_s };
    this.recording.cellRow(0, "bdf", row, this.#columns);
    this.ledger.noteRow(time_s, net_Ah);
    if (point !== this.#last) this.ledger.cell.see(time_s, voltage_V, current_A);
  }

  #saveSteps(): void {
    if (this.ledger.unsaved.length === 0) return;
    for (const part of this.ledger.unsaved.splice(0)) this.recording.row(STEPS_FILE, STEP_LABELS, { ...part });
  }

  #warnIfSkipped(): void {
    const { step, results } = this.ledger;
    const last = results.at(-1);
    if (last?.step !== step.number || last.duration_s > SKIPPED_S) return;
    const volts = formatQuantity(last.end_V, "V", 4);
    const message = `Step ${step.number}, ${quoted(step.text)}, ended at once: at ${volts} the cell was already past its end.`;
    this.recording.warnOnce("skipped", message);
  }

  #warn(flags: number): void {
    const { number, text } = this.ledger.step;
    for (const [flag, what] of WARNINGS) {
      if (flags & flag) this.recording.warnOnce(what, `In step ${number}, ${quoted(text)}, ${what}.`);
    }
  }
}
