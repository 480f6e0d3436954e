import { BoardError } from "../../common/errors.ts";
import { type LinearCalibration, linearCalibration } from "../../formats/linear-calibration.ts";
import { type LinearRig, SIDES, type Side } from "../../formats/linear-rig.ts";
import { loadKernel } from "../../toolchain/kernel.ts";
import { Bench, type BenchOptions } from "../bench.ts";
import { CalibrationStore } from "../calibration-store.ts";
import { Recording, type RunOutcome } from "../recording.ts";
import { Faulted } from "../session.ts";
import { checkCyclerKernel } from "./cycler.ts";
import { Gains } from "./gains.ts";
import { runLevels } from "./levels.ts";
import { openLinearAtRest } from "./rest.ts";
import { nominalCorrections } from "./scales.ts";
import { SelfTest, type SelfTestResult } from "./self-test.ts";
import { linearRow } from "./setup.ts";

export interface LinearCalibrationOutcome extends RunOutcome {
  calibration: LinearCalibration | null;
  self_test: Record<Side, SelfTestResult> | null;
  /** Where the calibration is stored. */
  file: string | null;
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

/**
 * The calibration that a run uses. A simulated rig that has none is calibrated now; one that runs in real time behind
 * a port is not warmed for it. A real one goes on without.
 */
export async function linearCalibrationFor(
  bench: Bench<LinearRig>,
  file: string | undefined,
): Promise<LinearCalibration | null> {
  const store = linearStore(bench);
  const found = store.find(file);
  if (found) return found;
  if (!bench.simulated) {
    bench.options.warn(
      "This board has no calibration for this rig, so currents may be off by 1 % and voltages by 6 mV. Run `cellrig calibrate --rig linear`.",
    );
    return null;
  }
  const session = await openLinearAtRest(
    bench,
    await loadKernel("cycler"),
    "reference",
    nominalCorrections(bench.options.rig),
  );
  const gains = new Gains(session);
  try {
    await runLevels(session, gains.levels(bench.simulator ? QUICK_WARM_S : 0));
    return { ...store.heading, ...gains.fit() };
  } catch (error) {
    if (!(error instanceof Faulted)) throw error;
    throw new BoardError(`Calibration failed (${session.fault?.name}). ${session.fault?.message}`);
  } finally {
    await session.stop();
  }
}

export function runLinearCalibration(
  options: BenchOptions<LinearRig>,
  onProgress: (done: number) => void,
): Promise<LinearCalibrationOutcome> {
  const { rig, kernel } = options;
  checkCyclerKernel(kernel);
  return Bench.with(options, "reference", async (bench) => {
    const session = await openLinearAtRest(bench, kernel, "reference", nominalCorrections(rig));
    const store = linearStore(bench);
    const gains = new Gains(session);
    const tests = { charger: new SelfTest(rig, "charger"), discharger: new SelfTest(rig, "discharger") };
    const cellRows = (values: number[]) => [linearRow(values)];
    const plan = { command: "calibrate", settings: { ...rig.reference }, calibration: null, cellRows };
    let found: Pick<LinearCalibrationOutcome, "calibration" | "self_test"> = { calibration: null, self_test: null };
    const outcome = await Recording.run(session, plan, async (recording) => {
      await runLevels(session, [...gains.levels(WARM_S), ...SIDES.flatMap((side) => tests[side].levels())], onProgress);
      const calibration = { ...store.heading, ...gains.fit() };
      for (const side of SIDES) {
        for (const point of tests[side].points(calibration[side]))
          recording.row(`${side}.csv`, POINT_LABELS, { ...point });
      }
      const self_test = {
        charger: tests.charger.result(calibration.charger),
        discharger: tests.discharger.result(calibration.discharger),
      };
      for (const side of SIDES) {
        const { dnl_low_steps, settle_s } = self_test[side];
        if (dnl_low_steps <= -1) recording.warn(`The ${side} is not monotonic. Check its DAC and its headroom.`);
        if (!(Math.abs((settle_s ?? Infinity) / rig[side].settle_s - 1) < 0.2))
          recording.warn(
            `The ${side} does not settle as the rig file says. Correct ${side}.settle_s, or steps will overshoot or lag.`,
          );
      }
      found = { calibration, self_test };
    });
    if (outcome.status !== "complete" || !found.calibration)
      return { ...outcome, calibration: null, self_test: null, file: null };
    return { ...outcome, ...found, file: store.save(found.calibration) };
  });
}
