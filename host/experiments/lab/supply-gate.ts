// Decides when one arming of a channel asks for a share of its supply, and holds each step back until it has it.

import { Flag } from "../../../assembly/sdk/cycler/codes.ts";
import { sum } from "../../common/numbers.ts";
import type { Cell } from "../../formats/cells/cell.ts";
import { formatDuration, formatQuantity } from "../../formats/quantity.ts";
import type { BoardStep, CyclerRecord } from "../linear/cycler.ts";
import type { Gate } from "../linear/gate.ts";
import { FRAME_S } from "../linear/scales.ts";
import type { Recording } from "../recording.ts";
import { ChargeLimit } from "./charge-limit.ts";
import { StepQueue } from "./step-queue.ts";
import type { Supply } from "./supply.ts";

/** A share is asked for this long before a timed step ends, so that a free supply leaves no gap. */
const LEAD_S = 2;
/** While others wait, a held voltage that has found its current keeps this much more than it takes. */
const TAPER = { after_s: 5, times: 1.2, plus_A: 0.02, leastDrop: 0.1 };

/** The time that the channels of a supply have in common. */
export interface LabClock {
  /** Awaited before the first request. */
  begin(): Promise<void>;
  now_s(): number;
}

export class SupplyGate implements Gate {
  /** Told the current that the channel waits for, and then undefined. */
  onWait: (current_A: number | undefined) => void = () => {};
  readonly #limit: ChargeLimit;
  #queue!: StepQueue;
  /** How many of the queue's steps the board has been given. */
  #given = 0;
  #ended = 0;
  /** When the first of them began. */
  #front_s: number | undefined;
  /** The charge that the share is for. */
  #charge = 0;
  /** From the end of the step before a withheld one, until a record shows that one running. */
  #pause: { until_s?: number } | undefined;
  /** By the lab's clock, once the wait has been told. */
  #waitsSince_s: number | undefined;
  #isReady = false;

  constructor(
    readonly recording: Recording,
    readonly supply: Supply,
    readonly most_A: number,
    readonly clock: LabClock,
  ) {
    this.#limit = new ChargeLimit(recording.session, supply);
  }

  admit(steps: Iterable<BoardStep>): Iterable<BoardStep | undefined> {
    this.#queue = new StepQueue(steps, this.#limit.session.bench.options.cells[0] as Cell, this.most_A);
    return this.#admitted();
  }

  async ready(): Promise<void> {
    if (this.#isReady) return;
    this.#isReady = true;
    await this.clock.begin();
    await this.#limit.begin();
    this.#plan();
    if (this.#queue.steps[0]?.need_A) await this.#limit.session.until(() => this.#limit.state === "granted");
    await this.tend();
  }

  note(record: CyclerRecord, endedSteps: number): void {
    const { time_s } = this.#limit.session;
    const pause = this.#pause;
    if (this.#front_s === undefined) this.#date();
    this.#front_s ??= time_s - record.time_s;
    if (pause) {
      this.#front_s = Math.min(pause.until_s ?? Infinity, time_s);
      record.begun_s = record.time_s - (time_s - this.#front_s);
      if (time_s > this.#front_s) this.#pause = undefined;
    }
    for (; this.#ended < endedSteps; this.#ended++, this.#given--) {
      this.#queue.dropEnded();
      this.#front_s = time_s;
    }
    const [front] = this.#queue.steps;
    if (front && this.#given === 0) this.#pause ??= {};
    if (pause || this.#pause) record.flags &= ~Flag.Waited;
    if (front?.isHold && time_s - this.#front_s >= TAPER.after_s && this.supply.contended) {
      const enough_A = TAPER.times * Math.max(record.current_A, record.mean_A, 0) + TAPER.plus_A;
      if (enough_A < (1 - TAPER.leastDrop) * front.need_A) front.need_A = enough_A;
    }
    this.#plan();
  }

  get due(): boolean {
    return this.#limit.due;
  }

  async tend(): Promise<void> {
    if (this.#waitsSince_s !== undefined && this.#limit.state === "granted") {
      const waited = formatDuration(this.clock.now_s() - this.#waitsSince_s);
      this.recording.info(`The supply ${this.supply.name} is free, after a wait of ${waited}.`, { supply: "free" });
      this.#waitsSince_s = undefined;
      this.onWait(undefined);
    }
    await this.#limit.tend();
    this.#plan();
  }

  close(): void {
    this.onWait(undefined);
    this.#limit.close();
  }

  *#admitted(): Generator<BoardStep | undefined> {
    for (let next = this.#queue.steps[0]; next; next = this.#queue.steps[this.#given]) {
      if (next.need_A > (next.charge === this.#charge ? this.#limit.usable_A : 0)) {
        yield undefined;
        continue;
      }
      if (this.#pause) this.#pause.until_s ??= this.#limit.session.time_s + FRAME_S;
      this.#given++;
      yield next.step;
    }
  }

  /** Gives up what no step needs any more, or asks for the next charge's current. */
  #plan(): void {
    const [limit, { steps }] = [this.#limit, this.#queue];
    const at = steps.findIndex(({ need_A }) => need_A > 0);
    const next = steps[at];
    const isWithheld = at === 0 && this.#given === 0;
    if (limit.state !== "none") {
      // A charge can go on for longer than the queue looks ahead, and then need more. It asks again.
      limit.lowerTo(isWithheld && (next?.need_A ?? 0) > limit.wanted_A ? 0 : this.#queue.peakOf(this.#charge));
    } else if (next) {
      const before_s = sum(steps.slice(0, at).map(({ duration_s }) => duration_s));
      if (before_s - (limit.session.time_s - (this.#front_s ?? limit.session.time_s)) > LEAD_S) return;
      this.#charge = next.charge;
      limit.ask(this.#queue.peakOf(next.charge));
    }
    if (!isWithheld || limit.state !== "waiting" || this.#waitsSince_s !== undefined) return;
    this.#waitsSince_s = this.clock.now_s();
    const message = `Waiting for ${formatQuantity(limit.wanted_A, "A")} from the supply ${this.supply.name}.`;
    this.recording.info(message, { supply: "waiting" });
    this.onWait(limit.wanted_A);
  }

  /** The event puts the logs of a supply's channels on one axis. */
  #date(): void {
    const lab_s = Number(this.clock.now_s().toFixed(3));
    this.recording.info(`The lab's clock reads ${formatDuration(lab_s)}.`, { lab_s });
  }
}
