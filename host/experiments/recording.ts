// Runs an experiment on a session and keeps its run folder. However it ends, the rig is stopped first.

import { BoardError, Interrupted } from "../common/errors.ts";
import { type Column, LABEL } from "../formats/bdf.ts";
import { formatDuration } from "../formats/quantity.ts";
import { LinkLost } from "../link/board.ts";
import type { TruthRow } from "../runner/simulation.ts";
import { StorageError } from "../runs/files/append-file.ts";
import { type CellTableKind, cellTableFile, LOAD_TRUTH_FILE } from "../runs/layout.ts";
import type { RunResult } from "../runs/result.ts";
import { RunFolder } from "../runs/run-folder.ts";
import type { CsvValue } from "../runs/tables/csv-line.ts";
import { Latched } from "./fault-memory.ts";
import type { NamedFault } from "./faults.ts";
import { QueuedTables } from "./queued-tables.ts";
import { describeRun, type OwnDescription } from "./run-description.ts";
import { Faulted, type Reading, type Session } from "./session.ts";

export type CellRow = Partial<Record<Column, number>>;

export interface RunOutcome extends RunResult {
  /** The folder. */
  run: string;
  simulated: boolean;
}

export interface RunPlan extends OwnDescription {
  /** Each cell's voltage, current and temperature in a reading. An experiment without it logs the cells itself. */
  cellRows?(values: number[]): CellRow[];
  /** The last chance to write, once the rig is stopped. Returns the time of the last row. */
  close?(): number;
  /** Of a run that is resumed, in place of a new one. */
  folder?: RunFolder;
  /** For a simulated cell that goes on from an earlier run: the true charge that it had taken in by then. */
  trueNet_Ah?: number;
}

/** Writes never throw: a failing disk becomes the session's fault, and the next wait ends the experiment. */
export class Recording {
  /** The last chance to write what a board on a port has sent, before it is told that it may drop it. */
  beforeAcknowledging: () => void = () => {};
  readonly #folder: RunFolder;
  readonly #tables = new QueuedTables((action) => this.withFolder(action));
  readonly #net_Ah: number[] = [];
  /** True values wait for the board's records of the same time, so that a crash leaves both files at one point. */
  readonly #truth: TruthRow[] = [];
  readonly #warned = new Set<string>();
  #earlierTiming: RunResult["timing"] = { frames: 0, overruns: 0 };

  private constructor(
    public session: Session,
    readonly plan: RunPlan,
  ) {
    const { options, simulator } = session.bench;
    this.#folder = plan.folder ?? RunFolder.create(options.out, describeRun(session, plan));
    this.#folder.lock.onStopRequest = () => {
      if (!options.signal.aborted) this.info("Another program asked the run to stop.");
      session.bench.interrupt();
    };
    session.bench.linkListeners.add(this.#onLink);
    // Only a real board drops what it has sent. For one in this process, writing is better done while it works.
    if (simulator) return;
    session.bench.board.onRecords = () => {
      this.beforeAcknowledging();
      this.flush();
    };
  }

  /** `experiment` arms the session itself. */
  static async run(
    session: Session,
    plan: RunPlan,
    experiment: (recording: Recording) => Promise<void>,
  ): Promise<RunOutcome> {
    const recording = new Recording(session, plan);
    const { simulator, options } = session.bench;
    recording.#log({ ...session.reading, duration_s: 0 });
    session.onReading = (reading) => recording.#log(reading);
    if (simulator) {
      simulator.onTruth = (row) => recording.#truth.push(row);
      session.bench.board.onRecords = () => recording.#logTruth(recording.session.time_s + 1e-6);
    }
    if (options.realtime) simulator?.pace();

    let interrupted = false;
    let bug: unknown;
    const note = (error: unknown): void => {
      if (error instanceof Interrupted) interrupted = true;
      else if (!(error instanceof BoardError)) bug ??= error;
      else if (!(error instanceof Faulted)) recording.session.fail(faultOf(error));
    };
    await experiment(recording).catch(note);
    await recording.session.stop().catch(note);
    session.bench.linkListeners.delete(recording.#onLink);
    if (bug === undefined) return recording.#finish(interrupted);
    recording.#abandon();
    throw bug;
  }

  get path(): string {
    return this.#folder.path;
  }

  /** A failure to write becomes the session's fault. */
  withFolder(action: (folder: RunFolder) => void): void {
    try {
      action(this.#folder);
    } catch (error) {
      if (!(error instanceof StorageError)) throw error;
      this.session.fail({ name: "storage", message: error.message });
    }
  }

  /** Goes on with a later session of the same board. */
  follow(session: Session): void {
    this.#earlierTiming = this.#timing();
    this.session = session;
  }

  /** Hands every waiting row to the operating system. */
  flush(): void {
    this.#tables.flush();
  }

  /** Resolves when they are on the disk. */
  sync(): Promise<void> {
    this.flush();
    return this.#folder.sync();
  }

  /** Appends to `cell-N.<kind>.csv`. The first row sets the columns, unless they are given. */
  cellRow(cell: number, kind: CellTableKind, row: CellRow, columns?: Column[]): void {
    this.labelledRow(cellTableFile(cell + 1, kind), row, columns);
  }

  labelledRow(file: string, row: CellRow, columns?: Column[]): void {
    const labels = (): Record<string, string> =>
      Object.fromEntries((columns ?? (Object.keys(row) as Column[])).map((column) => [column, LABEL[column]]));
    this.#tables.add(file, labels, row);
  }

  /** `labels` maps each key of the rows to its column's heading. */
  row(file: string, labels: Record<string, string>, row: Record<string, CsvValue>): void {
    this.#tables.add(file, () => labels, row);
  }

  info(message: string, detail?: Record<string, unknown>): void {
    this.withFolder((folder) => folder.event(this.session.time_s, "info", message, detail));
  }

  warn(message: string, detail?: Record<string, unknown>): void {
    this.session.bench.options.warn(message);
    this.withFolder((folder) => folder.event(this.session.time_s, "warning", message, detail));
  }

  /** Only the first of each `kind` in a run. */
  warnOnce(kind: string, message: string): void {
    if (!this.#warned.has(kind)) this.warn(message);
    this.#warned.add(kind);
  }

  /** `fault` may be one that the board latched, which has no times. */
  noteFault(time_s: number, fault: NamedFault): void {
    this.withFolder((folder) => folder.event(time_s, "fault", fault.message, { ...fault }));
  }

  readonly #onLink = (link: "lost" | "back", message: string): void => {
    const timed = `At ${formatDuration(this.session.time_s)}: ${message}`;
    this.session.bench.options.warn(timed);
    this.withFolder((folder) =>
      folder.event(this.session.time_s, link === "lost" ? "warning" : "info", message, { link }),
    );
  };

  #logTruth(until_s: number): void {
    const { origin_s } = this.session;
    const due = this.#truth.findIndex(({ time_s }) => origin_s + time_s > until_s);
    for (const { cell, ...row } of this.#truth.splice(0, due < 0 ? Infinity : due)) {
      row.time_s += origin_s;
      if ("net_Ah" in row) row.net_Ah += this.plan.trueNet_Ah ?? 0;
      if (cell === "load") this.labelledRow(LOAD_TRUTH_FILE, row);
      else this.cellRow(cell, "truth", row);
    }
  }

  #timing(): RunResult["timing"] {
    const [before, now] = [this.#earlierTiming, this.session.timing];
    const worst_step_cycles = Math.max(before.worst_step_cycles ?? 0, now.worst_step_cycles ?? 0);
    const sums = { frames: before.frames + now.frames, overruns: before.overruns + now.overruns };
    return { ...sums, ...(worst_step_cycles > 0 && { worst_step_cycles }) };
  }

  #log({ time_s, duration_s, values }: Reading): void {
    for (const [cell, row] of (this.plan.cellRows?.(values) ?? []).entries()) {
      const net_Ah = (this.#net_Ah[cell] ?? 0) + ((row.current_A ?? 0) * duration_s) / 3600;
      this.#net_Ah[cell] = net_Ah;
      this.cellRow(cell, "bdf", { time_s, ...row, net_Ah });
    }
  }

  #abandon(): void {
    this.flush();
    this.#folder.close();
  }

  #finish(interrupted: boolean): RunOutcome {
    const time_s = this.plan.close?.() ?? this.session.time_s;
    this.#logTruth(Infinity);
    this.flush();
    const { fault, latched, bench, isLinked, stopped_s } = this.session;
    const timing = this.#timing();
    if (!fault && !isLinked && stopped_s === undefined)
      this.warn("The board could not be told to stop. If it still has power, its lease shuts it down.");
    if (latched && fault && latched.name !== fault.name) this.noteFault(this.session.time_s, latched);
    const lateness_s = bench.options.realtime ? bench.simulator?.worstLateness_s : undefined;
    if (fault) this.noteFault(fault.at_s, fault);
    const result: RunResult = {
      status: fault ? "faulted" : interrupted ? "interrupted" : "complete",
      board_time_s: time_s,
      wall_time_s: (performance.now() - bench.started_ms) / 1000,
      fault,
      timing: { ...timing, ...(lateness_s !== undefined && { worst_lateness_s: lateness_s }) },
    };
    this.#folder.finish(result);
    return { run: this.#folder.path, simulated: bench.simulated, ...result };
  }
}

function faultOf(error: BoardError): NamedFault {
  if (error instanceof Latched) return { name: error.fault.name, message: error.message };
  return { name: error instanceof LinkLost ? "link-lost" : "refused", message: error.message };
}
