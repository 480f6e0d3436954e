// Passes measurements to a controller and its set-points to the board, and never lets it hold the board up for long.

import { Flag, Order, VOLTAGE_SLACK_UV } from "../../../assembly/sdk/cycler/codes.ts";
import { messageOf } from "../../common/errors.ts";
import { clamp } from "../../common/numbers.ts";
import type { Cell } from "../../formats/cells/cell.ts";
import { formatQuantity } from "../../formats/quantity.ts";
import type { LinearRig } from "../../formats/rigs/linear-rig.ts";
import { WALL_CLOCK } from "../../runner/clock.ts";
import type { BoardStep, Cycler, CyclerRecord } from "../linear/cycler.ts";
import { currentLimits, framesOf } from "../linear/scales.ts";
import type { Recording } from "../recording.ts";
import type { Session } from "../session.ts";
import { conditionRows } from "./board-steps.ts";
import type { Answer, Measurement, SetPointSource } from "./set-points.ts";

const LIFE_PERIODS = 3;
/** By the wall clock: how long the disconnect stays open for the first answer, while a program starts. */
const START_S = 10;
/** How long an unpaced board's clock waits for an answer, unless the period is longer. */
const PROMPT_S = 1;
/** Then it runs in real time, so that a short stall costs little; and later faster, so that a long one ends. */
const REAL_TIME_S = 5;
const LATER_SPEED = 100;
/** How often the answer is looked for while the board runs. */
const GLANCE_S = 0.002;

/** From the cell's limits: more than the ripple of a held voltage and its calibrated error. */
const CLEARANCE_V = 0.003;

/** The whole run, as one step in which the voltage is held just inside the cell's limits. */
export function externalStep({ limits }: Cell, period_s: number): BoardStep {
  const inside_V = VOLTAGE_SLACK_UV / 1e6 + CLEARANCE_V;
  const conditions = conditionRows({ below_V: limits.min_V + inside_V, above_V: limits.max_V - inside_V }, period_s);
  return { rows: [...conditions, { kind: Order.External, value: 0, frames: 0 }] };
}

export class Follower {
  /** The controller has said that it is done. */
  done = false;
  #due: Measurement | undefined;
  #pending: Promise<void> | undefined;
  #answer: Answer | undefined;
  /** Periods that have begun since the pending question was asked. */
  #age = 0;
  #serial = 0;
  /** The controller's time at the arming, and at the latest question. */
  #origin_s = 0;
  #asked_s = -Infinity;

  constructor(
    readonly source: SetPointSource,
    readonly recording: Recording,
  ) {}

  get session(): Session<LinearRig> {
    return this.recording.session as Session<LinearRig>;
  }

  note(record: CyclerRecord, soc: number): void {
    const { voltage_V, current_A, surface_degC, flags } = record;
    if (flags & Flag.Period) {
      const time_s = Number((this.#origin_s + record.time_s - this.session.origin_s).toFixed(3));
      this.#due = { time_s, voltage_V, current_A, surface_degC, soc };
      this.#age++;
    }
    if (flags & Flag.Governed)
      this.recording.warnOnce(
        "voltage",
        `The cell reached ${formatQuantity(voltage_V, "V")}, so the controller's current is cut back. The run goes on at that voltage until the controller is done, --duration is over or you stop it.`,
      );
  }

  /** Before each arming, so that a set-point acts from its first frame. The time is rounded up to a new period. */
  async begin(atRest: Measurement): Promise<void> {
    const { session } = this;
    const { period_s } = this.source;
    // An answer to a question from before a gap is out of date, unless it ends the run.
    while (this.#pending) await session.poll(GLANCE_S);
    if (this.#answer && "done" in this.#answer) return this.#apply();
    const periods = Math.ceil(Math.max(atRest.time_s, this.#asked_s + period_s) / period_s - 1e-6);
    this.#origin_s = Number((periods * period_s).toFixed(3)) + 0;
    this.#answer = undefined;
    this.#ask({ ...atRest, time_s: this.#origin_s });
    const end_s = WALL_CLOCK.now_s() + START_S;
    if (session.bench.simulator) await this.#wait(START_S);
    while (this.#pending && WALL_CLOCK.now_s() < end_s) await session.poll(GLANCE_S);
    await this.#apply();
  }

  async follow(cycler: Cycler): Promise<void> {
    const { simulator, options } = this.session.bench;
    const { period_s } = this.source;
    while (!cycler.finished) {
      if (!this.#pending) {
        await cycler.run(() => this.#due !== undefined && !this.done, true);
        if (cycler.finished || !this.#due) return;
        this.#ask(this.#due);
        // A paced board can make up a short wait, and so gives the same results too.
        if (simulator)
          await this.#wait(options.realtime ? Math.min(period_s / 2, PROMPT_S) : Math.max(period_s, PROMPT_S));
      }
      await this.#runOn(cycler);
      if (!cycler.finished) await this.#apply();
    }
  }

  async #runOn(cycler: Cycler): Promise<void> {
    const { session } = this;
    const { simulator, options } = session.bench;
    const unpaced = options.realtime ? undefined : simulator;
    const start = { wall_s: WALL_CLOCK.now_s(), board_s: unpaced?.now_s() ?? 0 };
    while (this.#pending && !cycler.finished) {
      await session.poll(unpaced ? Infinity : GLANCE_S);
      if (!unpaced) continue;
      const ran_s = unpaced.now_s() - start.board_s;
      const allowed_s = Math.min(ran_s, REAL_TIME_S) + Math.max(ran_s - REAL_TIME_S, 0) / LATER_SPEED;
      await this.#wait(start.wall_s + allowed_s - WALL_CLOCK.now_s());
    }
  }

  #ask(measurement: Measurement): void {
    this.#due = undefined;
    this.#age = 0;
    this.#asked_s = measurement.time_s;
    const answer = async (): Promise<void> => {
      this.#answer = await this.source.next(measurement);
    };
    this.#pending = answer()
      .catch((error: unknown) => {
        // Ctrl-C on Windows, or the stop of a service, reaches the controller as well.
        if (this.session.bench.options.signal.aborted) return;
        this.session.fail({ name: "controller-failed", message: messageOf(error) });
      })
      .finally(() => {
        this.#pending = undefined;
      });
  }

  /** Until the answer, Ctrl-C or the time. */
  async #wait(longest_s: number): Promise<void> {
    const { signal } = this.session.bench.options;
    if (longest_s <= 0 || signal.aborted) return;
    let wake = (): void => {};
    const woken = new Promise<void>((resolve) => {
      wake = resolve;
    });
    const timer = setTimeout(wake, 1000 * longest_s);
    signal.addEventListener("abort", wake);
    await Promise.race([this.#pending, woken]);
    clearTimeout(timer);
    signal.removeEventListener("abort", wake);
  }

  async #apply(): Promise<void> {
    const { session } = this;
    const answer = this.#answer;
    this.#answer = undefined;
    if (!answer) return;
    if ("done" in answer) {
      this.done = true;
      return session.set({ last_frame: 0 });
    }
    if (this.#age >= LIFE_PERIODS) {
      return this.recording.warnOnce(
        "late",
        "The controller answered three periods late or more, so its answer was dropped. If it needs that long, lengthen --period.",
      );
    }
    const { rig, cells } = session.bench.options;
    const { charger, discharger } = currentLimits(rig, cells[0]);
    const current_A = clamp(answer.current_A, -discharger, charger);
    if (current_A !== answer.current_A) {
      const [asked, given] = [answer.current_A, current_A].map((value) => formatQuantity(value, "A"));
      this.recording.warnOnce("current", `The controller asked for ${asked}, which is past a limit. It gets ${given}.`);
    }
    await session.set({
      setpoint_uA: 1e6 * current_A,
      setpoint_frames: LIFE_PERIODS * framesOf(this.source.period_s),
      setpoint_serial: ++this.#serial >>> 0,
    });
  }
}
