import { sum } from "../../common/numbers.ts";
import { formatQuantity } from "../../formats/quantity.ts";
import type { BoostCalibration } from "../../formats/rigs/boost-calibration.ts";
import type { BoostRig } from "../../formats/rigs/boost-rig.ts";
import type { MeasuredPoint } from "../../formats/spectra/spectrum.ts";
import { leastBy } from "../../numerics/least.ts";
import { Bench, type BenchOptions } from "../bench.ts";
import { boostCalibrationFor } from "../boost/calibrate.ts";
import { openBoostAtRest } from "../boost/rest.ts";
import { boostRows } from "../boost/setup.ts";
import { encodeParameters, type Values, valueTexts } from "../kernel-values.ts";
import { Recording, type RunOutcome } from "../recording.ts";
import type { Session } from "../session.ts";
import { checkSweepKernel } from "./blocks.ts";
import { checkExcitation, type Excitation } from "./feasibility.ts";
import { Meter, type PointMeasurement } from "./meter.ts";
import { type PointPlan, planPoints, pointTime_s, sweepFrequencies } from "./plan.ts";
import { Reserve } from "./reserve.ts";

export interface SweepRequest {
  from_Hz: number;
  to_Hz: number;
  per_decade: number;
  discharge_A: number;
  amplitude_A: number;
  precision: number;
  /** Values for the kernel's own parameters. */
  parameters: Values;
  /** In place of the stored one. */
  calibrationFile: string | undefined;
  onProgress(progress: { done_s: number; left_s: number; label: string }): void;
}

export interface SweepOutcome extends RunOutcome {
  spectra: { points: MeasuredPoint[] }[];
  /** Why the sweep ended before its lowest frequency with no fault, or null. */
  stopped_early: string | null;
}

/** The scope view is of the point nearest to this. */
const SCOPE_HZ = 100;

class Sweep {
  readonly spectra: { points: MeasuredPoint[] }[];
  stoppedEarly: string | null = null;
  readonly #meter: Meter;

  constructor(
    readonly session: Session<BoostRig>,
    readonly request: SweepRequest,
    readonly plans: PointPlan[],
    readonly reserve: Reserve,
    calibration: BoostCalibration | null,
  ) {
    this.spectra = session.bench.options.cells.map(() => ({ points: [] }));
    this.#meter = new Meter(session, request.discharge_A, calibration);
  }

  async run(recording: Recording): Promise<void> {
    const { session, request, plans, reserve } = this;
    const { sweep } = session.bench.options.rig;
    const allowed_s = sweep.max_point_s * (sweep.precision / request.precision) ** 2;
    const timeFor = (rest: PointPlan[], each_s: number): number => sum(rest.map((plan) => pointTime_s(plan, each_s)));
    const distance = ({ frequency_Hz }: PointPlan): number => Math.abs(Math.log(frequency_Hz / SCOPE_HZ));
    const scoped = leastBy(plans, distance);
    if (timeFor(plans, 0) > reserve.lasts_s)
      recording.warn("The cell holds too little charge for the whole sweep, which will end early.");

    await this.#meter.start(request.parameters);
    recording.info(
      `Discharging at ${formatQuantity(request.discharge_A, "A")}; ${plans.length} frequencies to measure.`,
    );
    const deadline_s = session.time_s + timeFor(plans, allowed_s);
    let typical_s = allowed_s;
    for (const [index, plan] of plans.entries()) {
      const rest = plans.slice(index);
      this.stoppedEarly = reserve.shortfall(pointTime_s(plan)) ?? null;
      if (this.stoppedEarly) break;
      const end_s = session.time_s + timeFor(rest, typical_s);
      const label = `${formatQuantity(plan.frequency_Hz, "Hz")}, point ${index + 1} of ${plans.length}`;
      // Time that earlier points did not need is shared among the later ones.
      const spare_s = Math.max(0, deadline_s - session.time_s - timeFor(rest, allowed_s)) / rest.length;
      const settle_s = plan.settleBlocks * plan.block_s;
      const measurement = await this.#meter.measure(plan, {
        amplitude_A: request.amplitude_A,
        precision: request.precision,
        longest_s:
          Math.min(pointTime_s(plan, allowed_s) + spare_s, reserve.lasts_s - session.time_s - 1) - settle_s + 1e-6,
        onSettled: plan === scoped ? () => this.#capture(recording, plan) : undefined,
        giveUp: () => {
          request.onProgress({ done_s: session.time_s, left_s: Math.max(0, end_s - session.time_s), label });
          return reserve.shortfall() !== undefined;
        },
      });
      if (!measurement) {
        this.stoppedEarly = reserve.shortfall() ?? null;
        break;
      }
      typical_s = Math.min(measurement.needed_s, allowed_s);
      this.#keep(recording, measurement);
    }
    if (!this.stoppedEarly) return;
    const done = this.spectra[0]?.points.length ?? 0;
    const message = `The sweep ended after ${done} of ${plans.length} points: ${this.stoppedEarly}.`;
    if (done > 0) recording.warn(message);
    else session.fail({ name: "cell-empty", message });
  }

  #capture(recording: Recording, plan: PointPlan): Promise<void> {
    const cells = this.spectra.length;
    const span_s = Math.min(4 / plan.frequency_Hz, 0.9 * plan.minBlocks * plan.block_s);
    return this.session.capture(1 + cells, span_s, (samples) => {
      for (const { time_s, values } of samples) {
        for (const [cell, row] of boostRows(cells)(values).entries())
          recording.cellRow(cell, "waveform", { time_s, ...row });
      }
    });
  }

  #keep(recording: Recording, { points, saturated, wideCodeError }: PointMeasurement): void {
    const { frequency_Hz, amplitude_A, distortion } = points[0] as MeasuredPoint;
    const at = `At ${formatQuantity(frequency_Hz, "Hz")}`;
    if (
      !(amplitude_A > 0.1 * this.request.amplitude_A) ||
      points.some(({ sigma_ohm }) => !Number.isFinite(sigma_ohm))
    ) {
      const message = `${at} the current held almost no sine. Check the switch's drive, the load and the kernel.`;
      this.session.fail({ name: "no-excitation", message });
      return;
    }
    for (const [cell, point] of points.entries()) {
      this.spectra[cell]?.points.push(point);
      recording.cellRow(cell, "spectrum", { ...point, time_s: this.session.time_s });
    }
    const worst = Math.max(...points.map(({ re_ohm, im_ohm, sigma_ohm }) => sigma_ohm / Math.hypot(re_ohm, im_ohm)));
    const doubts = {
      uncertainty: worst > 0.1 && `noise and drift left an uncertainty of ${formatQuantity(worst, "fraction", 2)}`,
      amplitude:
        Math.abs(amplitude_A / this.request.amplitude_A - 1) > 0.05 &&
        `the amplitude was ${formatQuantity(amplitude_A, "A")}`,
      distortion: distortion > 0.02 && `the distortion was ${formatQuantity(distortion, "fraction")}`,
      saturation:
        saturated > 0.001 && `the duty was at its limit for ${formatQuantity(saturated, "fraction")} of the time`,
      wideCode:
        wideCodeError > this.request.precision / 2 &&
        `a signal lay on one of the ADC's wide codes, which adds ${formatQuantity(wideCodeError, "fraction", 2)} to sigma. Move it off: change --discharge, or a sensor's gain or offset`,
    };
    for (const [kind, doubt] of Object.entries(doubts)) {
      if (doubt) recording.warnOnce(kind, `${at} ${doubt}. Check the later points too.`);
    }
  }
}

export async function runSweep(options: BenchOptions<BoostRig>, request: SweepRequest): Promise<SweepOutcome> {
  const { from_Hz, to_Hz, per_decade, discharge_A, amplitude_A, precision, parameters } = request;
  checkSweepKernel(options.kernel);
  encodeParameters(options.kernel, parameters);
  const excitation: Excitation = {
    frequencies_Hz: sweepFrequencies(from_Hz, to_Hz, per_decade),
    discharge_A,
    amplitude_A,
  };
  const plans = planPoints(excitation.frequencies_Hz);

  return Bench.with(options, "cells", async (bench) => {
    // Waking the simulator's thread can cost a fifth of a sweep. This is as seldom as the board's queue allows, and a
    // fault is timed as on a real line.
    if (bench.simulator && options.injections.length === 0) {
      bench.board.heartbeat_s = Math.max(bench.board.heartbeat_s, 1 / (1 + options.cells.length));
    }
    const prepare = async (calibration: BoostCalibration | null): Promise<[Session<BoostRig>, Reserve]> => {
      const session = await openBoostAtRest(bench, options.kernel, "cells", calibration);
      const reserve = new Reserve(session, discharge_A, 1 + pointTime_s(plans[0] as PointPlan));
      checkExcitation(session, excitation);
      return [session, reserve];
    };
    const calibration = await boostCalibrationFor(bench, request.calibrationFile, () => prepare(null));
    const [session, reserve] = await prepare(calibration);
    const sweep = new Sweep(session, request, plans, reserve, calibration);
    const settings = {
      from_Hz,
      to_Hz,
      per_decade,
      discharge_A,
      amplitude_A,
      precision,
      cells: options.cells.length,
      parameters: valueTexts(parameters),
    };
    const plan = { command: "eis", settings, calibration, cellRows: boostRows(options.cells.length) };
    const outcome = await Recording.run(session, plan, (recording) => sweep.run(recording));
    return { ...outcome, spectra: sweep.spectra, stopped_early: sweep.stoppedEarly };
  });
}
