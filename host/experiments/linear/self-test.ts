// The static and dynamic tests of Park, Moura and Lee, with the rig's own ADC in place of their meter and oscilloscope.
import { largestMagnitude, mean } from "../../common/numbers.ts";
import type { LoopCalibration } from "../../formats/rigs/linear-calibration.ts";
import type { LinearRig, Side } from "../../formats/rigs/linear-rig.ts";
import { sampledAt_s } from "./cycler-parameters.ts";
import { type Level, type LevelReading, outputFor, referenceReach, settling_s } from "./levels.ts";
import { FRAME_S, nominalCorrections } from "./scales.ts";

/** The paper's step: one code of the charger, and several of the discharger. */
const STEP_A = 0.007;
const LOWEST_A = 0.05;
const POINT_S = 0.08;
/** Steps from the middle of the range, as parts of it. */
const TARGETS = [0.1, 0.2, 0.3, 0.4, 0.6, 0.7, 0.8, 0.9, 1];
const SETTLED = 0.05;

export interface SelfTestResult {
  points: number;
  step_A: number;
  r_squared: number;
  /** The largest departure of a step from the mean step, as a part of it. Above -1, the loop is monotonic. */
  dnl_low_steps: number;
  dnl_high_steps: number;
  /** From the calibrated line, with no trim. */
  worst_error_A: number;
  /** The slowest step, to within 5 %. Null if one did not get there. */
  settle_s: number | null;
}

export interface StaticPoint {
  output: number;
  command_A: number;
  current_A: number;
  dnl_steps: number | undefined;
}

/** Between two samples, a lag is a straight line on a log scale. */
function settlingTime(side: Side, from_A: number, to_A: number, samples_A: number[]): number {
  let before = { time_s: 0, left: 1 };
  for (const [frame, sample_A] of samples_A.entries()) {
    const left = Math.max((to_A - sample_A) / (to_A - from_A), 1e-3);
    const time_s = frame * FRAME_S + sampledAt_s(side);
    if (left <= SETTLED)
      return (
        before.time_s + ((time_s - before.time_s) * Math.log(before.left / SETTLED)) / Math.log(before.left / left)
      );
    before = { time_s, left };
  }
  return Infinity;
}

export class SelfTest {
  readonly #sweep: { output: number; current_A: number }[] = [];
  readonly #stepTimes_s: number[] = [];

  constructor(
    readonly rig: LinearRig,
    readonly side: Side,
  ) {}

  levels(): Level[] {
    return [...this.#staticLevels(), ...TARGETS.flatMap((part) => this.#stepLevels(part))];
  }

  points({ gain, zero_output, step_A }: LoopCalibration): StaticPoint[] {
    return this.#sweep.map(({ output, current_A }, index) => {
      const before = this.#sweep[index - 1];
      const dnl_steps = before && (current_A - before.current_A) / gain / ((output - before.output) * step_A) - 1;
      return { output, command_A: (output - zero_output) * step_A, current_A: current_A / gain, dnl_steps };
    });
  }

  result(calibration: LoopCalibration): SelfTestResult {
    const points = this.points(calibration);
    const errors_A = points.map(({ command_A, current_A }) => current_A - command_A);
    const mean_A = mean(points.map(({ current_A }) => current_A));
    const dnl = points.flatMap(({ dnl_steps }) => dnl_steps ?? []);
    const settle_s = Math.max(...this.#stepTimes_s);
    return {
      points: points.length,
      step_A: this.#stride * calibration.step_A,
      r_squared:
        1 - mean(errors_A.map((error) => error ** 2)) / mean(points.map(({ current_A }) => (current_A - mean_A) ** 2)),
      dnl_low_steps: Math.min(...dnl),
      dnl_high_steps: Math.max(...dnl),
      worst_error_A: largestMagnitude(errors_A),
      settle_s: Number.isFinite(settle_s) ? settle_s : null,
    };
  }

  get #stride(): number {
    return Math.max(Math.round(STEP_A / nominalCorrections(this.rig)[this.side].step_A), 1);
  }

  #output(part: number): number {
    // Short of the top by what an uncalibrated rig may be off by.
    return outputFor(this.rig, this.side, 0.98 * part * referenceReach(this.rig)[this.side]);
  }

  *#staticLevels(): Generator<Level> {
    const { rig, side } = this;
    const first = outputFor(rig, side, LOWEST_A);
    yield { side, output: first, duration_s: settling_s(rig) };
    for (let output = first; output <= this.#output(1); output += this.#stride) {
      const keep = ([reading]: LevelReading[]): void => void (reading && this.#sweep.push({ ...reading, output }));
      yield { side, output, duration_s: settling_s(rig) / 2 };
      yield { side, output, duration_s: POINT_S, keep };
    }
  }

  #stepLevels(part: number): Level[] {
    const { rig, side } = this;
    const [from, to] = [this.#output(0.5), this.#output(part)];
    let [from_A, samples_A] = [0, [] as number[]];
    const keepStart = ([reading]: LevelReading[]): void => {
      from_A = reading?.current_A ?? 0;
    };
    const keepSamples = (readings: LevelReading[]): void => {
      samples_A = readings.map(({ current_A }) => current_A);
    };
    const keepEnd = ([reading]: LevelReading[]): void => {
      if (reading && from_A > 0 && samples_A.length > 0)
        this.#stepTimes_s.push(settlingTime(side, from_A, reading.current_A, samples_A));
    };
    return [
      { side, output: from, duration_s: 2 * settling_s(rig) },
      { side, output: from, duration_s: POINT_S, keep: keepStart },
      { side, output: to, duration_s: settling_s(rig), keep: keepSamples, eachFrame: true },
      { side, output: to, duration_s: settling_s(rig) },
      { side, output: to, duration_s: POINT_S, keep: keepEnd },
    ];
  }
}
