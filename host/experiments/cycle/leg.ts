// One arming of a cycling run. The kernel counts from zero in each, so its records are shifted into the run's terms.

import { Flag } from "../../../assembly/sdk/cycler/codes.ts";
import type { Cell } from "../../formats/cells/cell.ts";
import type { LinearCalibration } from "../../formats/rigs/linear-calibration.ts";
import type { LinearRig } from "../../formats/rigs/linear-rig.ts";
import type { Gap } from "../../runs/layout.ts";
import type { Bench } from "../bench.ts";
import { HOST_LOSS } from "../faults.ts";
import type { Values } from "../kernel-values.ts";
import { AH_PER_COUNT, Cycler, type CyclerRecord } from "../linear/cycler.ts";
import { cyclerParameters } from "../linear/cycler-parameters.ts";
import type { Gate } from "../linear/gate.ts";
import { type Corrections, framesOf, nominalCorrections } from "../linear/scales.ts";
import type { Session } from "../session.ts";
import type { Driver } from "./drivers.ts";
import { COUNTS, countsOf, INSTANT_S, type Ledger, netOf } from "./ledger.ts";
import type { CycleLog } from "./log.ts";
import { NOTE_FILE, type PositionNote } from "./position-note.ts";
import type { CycleRequest } from "./request.ts";

/** What stays the same from leg to leg. */
export interface Course {
  request: CycleRequest;
  rig: LinearRig;
  cell: Cell;
  calibration: LinearCalibration | null;
  start_soc: number;
  /** A forecast of the run's time, without its gaps. */
  total_s: number;
  ledger: Ledger;
}

export const correctionsOf = ({ calibration, rig }: Pick<Course, "calibration" | "rig">): Corrections =>
  calibration ?? nominalCorrections(rig);

export const socOf = ({ start_soc, cell, ledger }: Course, counts = ledger.latest): number =>
  start_soc + netOf(counts) / cell.capacity_Ah;

/** The board ends the run itself. The SOC is reached from whichever side the run started on. */
function runEnds(course: Course): Values {
  const { request, start_soc, cell, ledger } = course;
  const { duration_s, until_soc } = request;
  const charge = (((until_soc ?? 0) - socOf(course)) * cell.capacity_Ah) / AH_PER_COUNT;
  return {
    ...(duration_s !== undefined && { last_frame: Math.max(framesOf(duration_s) - framesOf(ledger.run_s), 0) }),
    ...(until_soc !== undefined && { [until_soc < start_soc ? "lowest_charge" : "highest_charge"]: charge }),
  };
}

/** A board that is out of reach needs no share of a supply once its lease has ended. The result closes the gate now. */
function closeWhenLost(gate: Gate, bench: Bench): () => void {
  let timer: NodeJS.Timeout | undefined;
  const onLink = (link: "lost" | "back"): void => {
    clearTimeout(timer);
    if (link === "lost") timer = setTimeout(() => gate.close(), 1000 * (bench.lease_s + 1));
  };
  bench.linkListeners.add(onLink);
  return () => {
    clearTimeout(timer);
    bench.linkListeners.delete(onLink);
    gate.close();
  };
}

export class Legs {
  #note: PositionNote | undefined;
  #isNoteDue = false;
  #writeNote: ((text: string | undefined) => void) | undefined;

  constructor(
    readonly course: Course,
    readonly log: CycleLog,
    readonly driver: Driver,
  ) {}

  get #session(): Session<LinearRig> {
    return this.log.recording.session as Session<LinearRig>;
  }

  /** Arms the recording's session, which is at rest, and runs until the board stops. `cause` is that of a gap before. */
  async run(cause: Gap["cause"] | undefined): Promise<void> {
    const { course, log, driver } = this;
    const { ledger, request, calibration } = course;
    const session = this.#session;
    const remaining = ledger.remaining();
    if (!remaining) return;
    const start = { ...remaining, session, calibration, soc: socOf(course), run_s: ledger.run_s };
    if (cause) session.origin_s = this.#nextOrigin_s();
    else log.atRest();
    const gate = request.gate?.(log.recording);
    const closeGate = gate && closeWhenLost(gate, session.bench);
    try {
      await session.set({ ...cyclerParameters(session, correctionsOf(course)), ...runEnds(course) });
      const cycler = new Cycler(session, driver.boardSteps(start), (record) => this.#take(record), gate);
      await gate?.ready();
      await driver.begin?.(start);
      if (cause) await this.#markGap(cause);
      const leg = { counts: countsOf(ledger.latest), first_step: start.number, handover: session.handover };
      this.#listen({ format: 1, leg });
      this.#saveNote();
      await cycler.start();
      leg.handover = session.handover;
      this.#saveNote();
      log.unixOrigin_s = Math.max(cause ? log.unixOrigin_s : 0, Date.now() / 1000 - session.time_s);
      await driver.run(cycler);
    } finally {
      closeGate?.();
    }
  }

  /** Stops a session that was taken over, and logs what the board did after its host had died. */
  async collect(note: PositionNote): Promise<void> {
    const { ledger } = this.course;
    this.#listen(note, true);
    const { origin_s } = note.leg.handover;
    if (!ledger.isOn) ledger.carryOn(ledger.latest.time_s);
    new Cycler(this.#session, [], (record) => {
      const since_s = origin_s + record.time_s - ledger.latest.time_s;
      if (since_s < INSTANT_S) return;
      const charge_Ah = netOf(note.leg.counts) + netOf(record) - netOf(ledger.latest);
      // With no host, the board waits at the end of the steps that it was given.
      const waited = record.flags & Flag.Waited && Math.abs(charge_Ah) < 1e-9;
      this.#take({ ...record, mean_A: (3600 * charge_Ah) / since_s, ...(waited && { begun_s: record.time_s }) });
    });
    await this.#session.stop();
  }

  /** Closes the log of the leg. The note stays while the board may hold more. Returns the time of the last row. */
  cut(endedBy: string): number {
    const time_s = this.log.cut(endedBy);
    this.log.recording.flush();
    this.#isNoteDue = false;
    if (this.#session.stopped_s !== undefined || this.course.ledger.isRunOver) this.#write(undefined);
    return time_s;
  }

  /** On a port, test time goes by the wall clock through a gap. A simulated cell's clock has stood still. */
  #nextOrigin_s(): number {
    const { latest, logged } = this.course.ledger;
    const last_s = Math.max(latest.time_s, logged.time_s, this.#session.origin_s);
    if (this.#session.bench.simulator) return Math.floor(last_s + INSTANT_S) + 1;
    return Math.max(framesOf(Date.now() / 1000 - this.log.unixOrigin_s), framesOf(last_s) + 1) / framesOf(1);
  }

  async #markGap(cause: Gap["cause"]): Promise<void> {
    if (!this.#session.bench.simulator) this.#session.origin_s = this.#nextOrigin_s();
    this.log.gap(cause);
    // Rows that outlived their gap in a power cut would count it as time in the step.
    await this.log.recording.sync();
    this.log.atRest();
  }

  #whyStopped(isTakenOver: boolean): string {
    const { fault, bench } = this.#session;
    if (fault && fault.name !== HOST_LOSS) return "fault";
    if (this.driver.isDone?.()) return "controller";
    if (fault || isTakenOver) return "gap";
    return bench.options.signal.aborted ? "interrupt" : "unknown";
  }

  #listen(note: PositionNote, isTakenOver = false): void {
    this.#note = note;
    this.log.listen();
    const session = this.#session;
    this.log.recording.beforeAcknowledging = () => {
      if (session.isLinked && session.stopped_s !== undefined) this.cut(this.#whyStopped(isTakenOver));
    };
  }

  #take(own: CyclerRecord): void {
    const { course, log, driver } = this;
    const { ledger, request } = course;
    const note = this.#note as PositionNote;
    const { counts, first_step, handover } = note.leg;
    const record = { ...own, time_s: handover.origin_s + own.time_s, step: first_step - 1 + own.step };
    for (const key of COUNTS) record[key] += counts[key];
    if (own.begun_s !== undefined) record.begun_s = handover.origin_s + own.begun_s;
    const soc = socOf(course, record);
    if (driver.isDone?.()) log.stoppedBy = "controller";
    if (driver.take?.(record, soc) === false) return;
    log.take(record);

    if (record.begun_s !== undefined) note.held = { step: record.step, begun_s: record.begun_s };
    if (!this.#isNoteDue && (record.begun_s !== undefined || ledger.logged.time_s < record.time_s)) {
      this.#isNoteDue = true;
      setImmediate(() => this.#isNoteDue && this.#saveNote());
    }

    request.onRecord?.(record, soc, log.label);
    this.#tellProgress(soc);
  }

  #tellProgress(soc: number): void {
    const { ledger, request, start_soc, total_s } = this.course;
    const { until_soc, program } = request;
    const done_s = ledger.run_s;
    // Only a protocol has a forecast. Any other run has its pace towards an SOC.
    const part = !("steps" in program) && until_soc !== undefined ? (soc - start_soc) / (until_soc - start_soc) : 0;
    const end_s = Math.min(total_s, part > 0 ? done_s / part : Infinity);
    if (end_s < Infinity)
      request.onProgress?.({ done_s, left_s: Math.max(end_s - done_s, 0.01 * done_s), label: this.log.label });
  }

  #saveNote(): void {
    const { latest, logged, step } = this.course.ledger;
    const { time_s, voltage_V, current_A } = latest;
    const point = { time_s, voltage_V, current_A, ...countsOf(latest) };
    const unlogged = time_s > logged.time_s ? { after_s: logged.time_s, step: step.number, point } : undefined;
    this.#isNoteDue = false;
    this.log.recording.flush();
    this.#write(JSON.stringify({ ...this.#note, unlogged }));
  }

  #write(text: string | undefined): void {
    this.log.recording.withFolder((folder) => {
      this.#writeNote ??= folder.note(NOTE_FILE);
      this.#writeNote(text);
    });
  }
}
