// Measures the reference resistor by the same route as a cell, and fits how the channels differ.

import { Complex } from "complex.js";
import { fitChannelMatch } from "../../analysis/sweep/channel-match.ts";
import { InputError } from "../../common/errors.ts";
import { sum } from "../../common/numbers.ts";
import { formatQuantity } from "../../formats/quantity.ts";
import { type BoostCalibration, boostCalibration } from "../../formats/rigs/boost-calibration.ts";
import type { BoostRig } from "../../formats/rigs/boost-rig.ts";
import { converterFor } from "../../formats/rigs/boost-rig.ts";
import type { MeasuredPoint } from "../../formats/spectra/spectrum.ts";
import { loadKernel } from "../../toolchain/kernel.ts";
import { Bench, type BenchOptions } from "../bench.ts";
import { type CalibrationOutcome, calibrateOnce, calibrationFor, recordCalibration } from "../calibration.ts";
import { CalibrationStore } from "../calibration-store.ts";
import { checkSweepKernel } from "../eis/blocks.ts";
import { Meter, type PointMeasurement } from "../eis/meter.ts";
import { planPoints } from "../eis/plan.ts";
import type { Session } from "../session.ts";
import { currentPerDuty, operatingPoint } from "./model.ts";
import { openBoostAtRest, source_V } from "./rest.ts";
import { boostRows } from "./setup.ts";

const FREQUENCIES_HZ = [2000, 1300, 700, 250, 50];
/** Beyond these, it is the wrong resistor or a wiring fault, and not a tolerance. */
const MOST_GAIN_ERROR = 0.15;
const MOST_RESIDUAL = 0.01;

export function boostStore(bench: Bench<BoostRig>): CalibrationStore<BoostCalibration> {
  const { rig, cells } = bench.options;
  const misfit = ({ shapes, gains }: BoostCalibration): string | false =>
    (shapes.length !== cells.length || gains.length !== cells.length + 1) && "another number of cells";
  return new CalibrationStore(bench, [rig.adc, rig.sensors], boostCalibration, misfit);
}

/** Three times the current that flows with the switch off, and as large a sine as the duty then leaves room for. */
function referenceDrive(session: Session<BoostRig>): { discharge_A: number; amplitude_A: number } {
  const { rig, cells } = session.bench.options;
  const converter = converterFor(rig, cells.length);
  const discharge_A = Math.min((3 * source_V(session)) / converter.load_ohm, 0.8 * rig.limits.max_current_A);
  const point = operatingPoint(converter, source_V(session), rig.reference.r_ohm, discharge_A);
  const headroom = Math.min(point.duty, converter.max_duty - point.duty);
  if (headroom < 0.03) {
    throw new InputError(
      `The rig ${rig.name} cannot drive its reference resistor within its duty limits. Check [reference] and the load.`,
    );
  }
  const reach_A = FREQUENCIES_HZ.map((frequency_Hz) => 0.7 * headroom * currentPerDuty(point, frequency_Hz).abs());
  return { discharge_A, amplitude_A: Math.min(0.1 * discharge_A, ...reach_A) };
}

function fit(session: Session<BoostRig>, measured: PointMeasurement[]): BoostCalibration | undefined {
  const { bench } = session;
  const { rig, cells } = bench.options;
  const { r_ohm, tolerance } = rig.reference;
  const matches = cells.map((_, cell) => {
    const points = measured.flatMap((each) => each.points[cell] ?? []);
    const ratios = points.map(({ frequency_Hz, re_ohm, im_ohm }) => ({
      frequency_Hz,
      ratio: new Complex(re_ohm, im_ohm).div(-r_ohm),
    }));
    return fitChannelMatch(ratios, rig.sensors.corner_Hz);
  });
  const bad = matches.find(
    ({ gain, residual }) => !(Math.abs(gain - 1) <= MOST_GAIN_ERROR && residual <= MOST_RESIDUAL),
  );
  if (bad) {
    const message = `Voltage channel ${matches.indexOf(bad) + 1} saw ${formatQuantity(bad.gain * r_ohm, "ohm")}, ${formatQuantity(bad.residual, "fraction", 2)} away from a pure resistor, where the rig's reference is ${formatQuantity(r_ohm, "ohm")}. Check the resistor and its sense leads.`;
    session.fail({ name: "bad-reference", message });
    return undefined;
  }
  // A resistor gives only ratios of gains. With like tolerances, the best guess is that all the errors sum to zero.
  const currentGain = Math.exp(-sum(matches.map(({ gain }) => Math.log(gain))) / (matches.length + 1));
  return {
    ...boostStore(bench).heading,
    reference_ohm: r_ohm,
    gains: [currentGain, ...matches.map(({ gain }) => gain * currentGain)],
    shapes: matches.map(({ shape }) => shape),
    sigma: Math.hypot(
      tolerance / Math.sqrt(3),
      Math.max(...matches.map(({ residual }) => residual)),
      Math.max(...measured.map(({ wideCodeError }) => wideCodeError)),
    ),
  };
}

/** Undefined if the result is not believable; the session then has the fault. */
async function measureReference(
  session: Session<BoostRig>,
  keep: (points: MeasuredPoint[]) => void = () => {},
): Promise<BoostCalibration | undefined> {
  const { discharge_A, amplitude_A } = referenceDrive(session);
  const meter = new Meter(session, discharge_A, null);
  await meter.start();
  const measured: PointMeasurement[] = [];
  for (const plan of planPoints(FREQUENCIES_HZ)) {
    const measurement = await meter.measure(plan, { amplitude_A, precision: 0, longest_s: 0 });
    if (measurement) measured.push(measurement);
    keep(measurement?.points ?? []);
  }
  return fit(session, measured);
}

/** `precheck` may refuse the request before any time goes into calibrating. */
export function boostCalibrationFor(
  bench: Bench<BoostRig>,
  file: string | undefined,
  precheck: () => Promise<unknown>,
): Promise<BoostCalibration | null> {
  return calibrationFor(boostStore(bench), file, "errors of a few percent remain", async () => {
    await precheck();
    const kernel = await loadKernel("eis");
    const calibrate = async (on: Bench<BoostRig>): Promise<BoostCalibration> => {
      const session = await openBoostAtRest(on, kernel, "reference", null);
      return calibrateOnce(session, () => measureReference(session));
    };
    if (bench.options.board !== "pru-sim" || kernel.hash === bench.options.kernel.hash) return calibrate(bench);
    // A PRU takes no kernel over the link. The same seed gives a second board the same id and the same parts.
    return Bench.with({ ...bench.options, kernel, injections: [] }, "reference", calibrate);
  });
}

export function runBoostCalibration(options: BenchOptions<BoostRig>): Promise<CalibrationOutcome<BoostCalibration>> {
  const { rig, cells, kernel } = options;
  checkSweepKernel(kernel);
  return Bench.with(options, "reference", async (bench) => {
    const session = await openBoostAtRest(bench, kernel, "reference", null);
    const settings = { ...referenceDrive(session), reference_ohm: rig.reference.r_ohm, cells: cells.length };
    const plan = { settings, cellRows: boostRows(cells.length) };
    return recordCalibration(session, boostStore(bench), plan, (recording) =>
      measureReference(session, (points) => {
        for (const [cell, point] of points.entries()) {
          // The current that discharges a cell raises the resistor's voltage.
          const turned = { re_ohm: -point.re_ohm, im_ohm: -point.im_ohm };
          recording.cellRow(cell, "spectrum", { ...point, ...turned, time_s: session.time_s });
        }
      }),
    );
  });
}
