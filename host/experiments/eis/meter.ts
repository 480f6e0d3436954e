// Measures one frequency after another on an energised rig.

import { Complex } from "complex.js";
import { shapeAt } from "../../analysis/sweep/channel-match.ts";
import { estimateFromBlocks } from "../../analysis/sweep/lock-in.ts";
import { sineGain } from "../../analysis/sweep/wide-codes.ts";
import { sum } from "../../common/numbers.ts";
import type { BoostCalibration } from "../../formats/rigs/boost-calibration.ts";
import type { BoostRig } from "../../formats/rigs/boost-rig.ts";
import type { MeasuredPoint } from "../../formats/spectra/spectrum.ts";
import { filterGain } from "../boost/model.ts";
import { currentChannel, energise } from "../boost/setup.ts";
import type { Values } from "../kernel-values.ts";
import type { Session } from "../session.ts";
import { type Block, blockBetween, HARMONICS, type Snapshot } from "./blocks.ts";
import { CurrentLoop, SOFT_START_S } from "./loop.ts";
import type { PointPlan } from "./plan.ts";

export interface PointGoal {
  amplitude_A: number;
  /** Of the noise and drift, as a fraction of |Z|. */
  precision: number;
  longest_s: number;
  /** Called once the point has settled. */
  onSettled?(): Promise<void>;
  /** Checked all the while. If true, the point is dropped. */
  giveUp?(): boolean;
}

export interface PointMeasurement {
  /** One for each cell. */
  points: MeasuredPoint[];
  /** The integration time at which the precision would just be reached. */
  needed_s: number;
  /** The share of frames in which the duty was at a limit. */
  saturated: number;
  /** The relative error that the ADC's wide codes may have caused, at worst. Each sigma includes its own. */
  wideCodeError: number;
}

/** A kernel that owes a block for this long is not sweeping. */
const SILENCE_S = 5;

export class Meter {
  readonly #loop: CurrentLoop;
  #point = 0n;
  #blocks: Block[] = [];
  #blockFrames = 0;
  #last: Snapshot | undefined;
  #heard_s = 0;

  constructor(
    readonly session: Session<BoostRig>,
    discharge_A: number,
    readonly calibration: BoostCalibration | null,
  ) {
    this.#loop = new CurrentLoop(session, discharge_A);
    session.onTelemetry = (values, time_s) => this.#take({ ...values, time_s });
  }

  /** Energises the rig and waits for the bias. `overrides` are the user's own parameter values. */
  async start(overrides: Values = {}): Promise<void> {
    await this.session.set({ ...this.#loop.settings, ...overrides });
    await energise(this.session);
    await this.session.until(() => this.session.time_s > SOFT_START_S);
  }

  /** Integrates until the goal's precision or its time. Undefined if it gave up. */
  async measure(plan: PointPlan, goal: PointGoal): Promise<PointMeasurement | undefined> {
    const { session } = this;
    this.#blocks = [];
    this.#blockFrames = Math.round(plan.block_s / session.frame_s);
    this.#heard_s = session.time_s;
    const tuning = this.#loop.tuning(plan.frequency_Hz, goal.amplitude_A);
    await session.set({ point: ++this.#point, ...tuning, block_frames: this.#blockFrames });

    if (!(await this.#collect(plan.settleBlocks, goal))) return undefined;
    await goal.onSettled?.();
    const mostBlocks = Math.max(plan.minBlocks, Math.floor(goal.longest_s / plan.block_s));
    for (let count = plan.minBlocks; ; ) {
      if (!(await this.#collect(plan.settleBlocks + count, goal))) return undefined;
      const measurement = this.#evaluate(plan.frequency_Hz, this.#blocks.slice(plan.settleBlocks), goal.precision);
      const needed = Math.ceil(measurement.needed_s / plan.block_s);
      if (!(needed > count) || count >= mostBlocks) return measurement;
      // Few looks, each well after the last: stopping at the first lucky estimate would understate the uncertainty.
      count = Math.min(Math.max(needed, Math.ceil(1.25 * count)), mostBlocks);
    }
  }

  async #collect(blocks: number, { giveUp }: PointGoal): Promise<boolean> {
    const { session } = this;
    await session.until(
      () => {
        if (session.time_s - this.#heard_s > SILENCE_S) {
          session.fail({
            name: "kernel-silent",
            message: "The kernel sent no measurements: its step must call Sweep.end.",
          });
        }
        return session.fault === null && (this.#blocks.length >= blocks || giveUp?.() === true);
      },
      this.#heard_s + (blocks - this.#blocks.length) * this.#blockFrames * session.frame_s,
    );
    return this.#blocks.length >= blocks;
  }

  #take(snapshot: Snapshot): void {
    const last = this.#last;
    this.#last = snapshot;
    if (last?.fields.point !== this.#point || snapshot.fields.point !== this.#point) return;
    const block = blockBetween(last, snapshot);
    // A longer one spans snapshots that a stalled link had no room for.
    if (block.frames !== this.#blockFrames || block.mean.length <= this.session.bench.options.cells.length) return;
    this.#blocks.push(block);
    this.#heard_s = snapshot.time_s;
  }

  #evaluate(frequency_Hz: number, blocks: Block[], precision: number): PointMeasurement {
    const { session, calibration } = this;
    const { adc, sensors } = session.bench.options.rig;
    const { corner_Hz } = sensors;
    const { current, ratios } = estimateFromBlocks(blocks, frequency_Hz, session.frame_s);
    const codes_per_A = currentChannel(session).codes_per_unit;
    const passed = (order: number): number => filterGain(corner_Hz, order * frequency_Hz).abs();
    const total = (part: (block: Block) => number | undefined): number => sum(blocks.map((block) => part(block) ?? 0));
    const frames = total((block) => block.frames);
    const fundamental_codes = current.abs() / passed(1);
    const harmonics_codes = HARMONICS.map((order, index) => {
      const sums = [0, 1].map((part) => total((block) => block.harmonics[2 * index + part]));
      return (2 * Math.hypot(...sums)) / (frames / HARMONICS.length) / passed(order);
    });

    const gainAt = (channel: number, amplitude_codes: number): number =>
      total(({ mean }) => sineGain(mean[channel] ?? 0, amplitude_codes, adc)) / blocks.length;
    const currentError = 1 - gainAt(0, current.abs());
    const wideCodeErrors = ratios.map(({ value }, cell) =>
      Math.hypot(currentError, 1 / gainAt(cell + 1, value.abs() * current.abs()) - 1),
    );

    const points = ratios.map(({ value, sigma }, cell): MeasuredPoint => {
      const skew_s = (cell + 1) * session.bench.identity.spacing_s;
      const ohm_per_ratio = new Complex({ abs: 1, arg: -2 * Math.PI * frequency_Hz * skew_s })
        .mul(codes_per_A / (session.setup.channels[cell + 1]?.codes_per_unit ?? 1))
        .div(shapeAt(calibration?.shapes[cell] ?? [], frequency_Hz, corner_Hz));
      const impedance = value.mul(ohm_per_ratio);
      const systematic = Math.hypot(this.#systematic(frequency_Hz), wideCodeErrors[cell] ?? 0);
      return {
        frequency_Hz,
        re_ohm: impedance.re,
        im_ohm: impedance.im,
        sigma_ohm: Math.hypot(sigma * ohm_per_ratio.abs(), impedance.abs() * systematic),
        amplitude_A: fundamental_codes / Math.abs(codes_per_A),
        distortion: Math.hypot(...harmonics_codes) / fundamental_codes,
      };
    });
    const worst = Math.max(...ratios.map(({ value, sigma }) => sigma / value.abs()));
    const needed_s = frames * session.frame_s * (worst / precision) ** 2;
    const saturated = total((block) => block.saturatedFrames) / frames;
    return { points, needed_s, saturated, wideCodeError: Math.max(...wideCodeErrors) };
  }

  /** The relative error that no integration removes. With no calibration it follows from the parts' tolerances. */
  #systematic(frequency_Hz: number): number {
    if (this.calibration) return this.calibration.sigma;
    const { gain_tolerance, corner_tolerance, corner_Hz } = this.session.bench.options.rig.sensors;
    const stopped = (filterGain(corner_Hz, frequency_Hz).abs() * frequency_Hz) / corner_Hz;
    return Math.sqrt(2 / 3) * Math.hypot(gain_tolerance, corner_tolerance * stopped);
  }
}
