import { type LinearCalibration, linearCalibration } from "../../formats/rigs/linear-calibration.ts";
import { type LinearRig, SIDES, type Side } from "../../formats/rigs/linear-rig.ts";
import { loadKernel } from "../../toolchain/kernel.ts";
import { Bench, type BenchOptions } from "../bench.ts";
import { type CalibrationOutcome, calibrateOnce, calibrationFor, recordCalibration } from "../calibration.ts";
import { CalibrationStore } from "../calibration-store.ts";
import type { Recording } from "../recording.ts";
import { checkCyclerKernel } from "./cycler.ts";
import { Gains } from "./gains.ts";
import { runLevels } from "./levels.ts";
import { openLinearAtRest } from "./rest.ts";
import { nominalCorrections } from "./scales.ts";
import { SelfTest, type SelfTestResult } from "./self-test.ts";
import { linearRows } from "./setup.ts";

export interface LinearCalibrationOutcome extends CalibrationOutcome<LinearCalibration> {
  self_test: Record<Side, SelfTestResult> | null;
}

/** How long the board is warmed, to show the shunts' drift: by `cellrig calibrate`, and before a simulated run. */
const WARM_S = 60;
const QUICK_WARM_S = 15;

const POINT_LABELS = {
  output: "DAC Output / 1",
  command_A: "Commanded Current / A",
  current_A: "Current / A",
  dnl_steps: "DNL / 1",
};

export function linearStore(bench: Bench<LinearRig>): CalibrationStore<LinearCalibration> {
  const { rig } = bench.options;
  const analog = [
    ...SIDES.map((side) => [rig[side].gain, rig[side].reference_V]),
    rig.shunts,
    rig.amplifiers,
    rig.dac,
    rig.adc,
  ];
  return new CalibrationStore(bench, analog, linearCalibration);
}

/** A simulated rig that runs in real time behind a port is not warmed for it. */
export function linearCalibrationFor(
  bench: Bench<LinearRig>,
  file: string | undefined,
): Promise<LinearCalibration | null> {
  const store = linearStore(bench);
  return calibrationFor(store, file, "currents may be off by 1 % and voltages by 6 mV", async () => {
    const nominal = nominalCorrections(bench.options.rig);
    const session = await openLinearAtRest(bench, await loadKernel("cycler"), "reference", nominal);
    const gains = new Gains(session);
    return calibrateOnce(session, async () => {
      await runLevels(session, gains.levels(bench.simulator ? QUICK_WARM_S : 0));
      return { ...store.heading, ...gains.fit() };
    });
  });
}

function recordSelfTest(recording: Recording, test: SelfTest, calibration: LinearCalibration): SelfTestResult {
  const { rig, side } = test;
  for (const point of test.points(calibration[side])) recording.row(`${side}.csv`, POINT_LABELS, { ...point });
  const result = test.result(calibration[side]);
  if (result.dnl_low_steps <= -1) recording.warn(`The ${side} is not monotonic. Check its DAC and its headroom.`);
  if (!(Math.abs((result.settle_s ?? Infinity) / rig[side].settle_s - 1) < 0.2)) {
    recording.warn(
      `The ${side} does not settle as the rig file says. Correct ${side}.settle_s, or steps will overshoot or lag.`,
    );
  }
  return result;
}

export function runLinearCalibration(
  options: BenchOptions<LinearRig>,
  onProgress: (done: number) => void,
): Promise<LinearCalibrationOutcome> {
  const { rig, kernel } = options;
  checkCyclerKernel(kernel);
  const settings = { source_V: rig.reference.source_V, reference_ohm: rig.reference.r_ohm };
  return Bench.with(options, "reference", async (bench) => {
    const session = await openLinearAtRest(bench, kernel, "reference", nominalCorrections(rig));
    const store = linearStore(bench);
    const gains = new Gains(session);
    const [charger, discharger] = [new SelfTest(rig, "charger"), new SelfTest(rig, "discharger")];
    let self_test: LinearCalibrationOutcome["self_test"] = null;
    const measure = async (recording: Recording): Promise<LinearCalibration> => {
      await runLevels(session, [...gains.levels(WARM_S), ...charger.levels(), ...discharger.levels()], onProgress);
      const calibration = { ...store.heading, ...gains.fit() };
      self_test = {
        charger: recordSelfTest(recording, charger, calibration),
        discharger: recordSelfTest(recording, discharger, calibration),
      };
      return calibration;
    };
    const plan = { settings, cellRows: linearRows };
    const outcome = await recordCalibration(session, store, plan, measure, () => ({ self_test }));
    return { ...outcome, self_test: outcome.calibration && self_test };
  });
}
