import { BranchChannel } from "../../../assembly/sdk/balance/layout.ts";
import { percent } from "../../common/wording.ts";
import type { BenchOptions } from "../../experiments/bench.ts";
import { runBoostCalibration } from "../../experiments/boost/calibrate.ts";
import { runBuckCalibration } from "../../experiments/buck/calibrate.ts";
import { channelOf, LOAD_CHANNEL } from "../../experiments/buck/setup.ts";
import { runLinearCalibration } from "../../experiments/linear/calibrate.ts";
import { formatQuantity } from "../../formats/quantity.ts";
import type { BoostRig } from "../../formats/rigs/boost-rig.ts";
import type { BuckRig } from "../../formats/rigs/buck-rig.ts";
import { type LinearRig, SIDES, type Side } from "../../formats/rigs/linear-rig.ts";
import type { BoardFlags } from "../options/board.ts";
import { Progress } from "../output/progress.ts";
import { textTable } from "../output/text-table.ts";
import { benchOptions, conclude } from "../running/drive.ts";

async function calibrateBoost(options: BenchOptions<BoostRig>, flags: BoardFlags): Promise<void> {
  const outcome = await runBoostCalibration(options);
  await conclude(outcome, flags, () => {
    const { calibration, file } = outcome;
    if (!calibration) return "";
    const gains = calibration.gains.map(
      (gain, index) => `${index === 0 ? "Current" : `Voltage ${index}`} gain error: ${percent(gain - 1)}`,
    );
    return [...gains, `Uncertainty left in an impedance: ${percent(calibration.sigma)}`, `Stored in ${file}`].join(
      "\n",
    );
  });
}

async function calibrateLinear(options: BenchOptions<LinearRig>, flags: BoardFlags): Promise<void> {
  const progress = new Progress();
  const onProgress = (done: number): void => progress.update(done, 1 - done, "calibration and self-test");
  const outcome = await runLinearCalibration(options, onProgress).finally(() => progress.stop());
  await conclude(outcome, flags, () => {
    const { calibration, self_test: tests, file } = outcome;
    if (!calibration || !tests) return "";
    const settling = ({ settle_s }: (typeof tests)[Side]): string =>
      settle_s ? formatQuantity(settle_s, "s") : "never";
    const table = textTable<Side>(
      [...SIDES],
      [
        ["Loop", (side) => side],
        ["Gain error", (side) => percent(calibration[side].gain - 1)],
        ["Drift", (side) => `${(1e6 * calibration[side].drift_per_K).toFixed(0)} ppm/K`],
        ["Step", (side) => formatQuantity(tests[side].step_A, "A")],
        ["R²", (side) => tests[side].r_squared.toFixed(6)],
        [
          "DNL / steps",
          (side) => `${tests[side].dnl_low_steps.toFixed(2)} to ${tests[side].dnl_high_steps.toFixed(2)}`,
        ],
        ["Untrimmed error", (side) => formatQuantity(tests[side].worst_error_A, "A")],
        ["95 % settling", (side) => settling(tests[side])],
      ],
    );
    const offset_K = calibration.thermocouple_offset_degC;
    const thermocouple = `Thermocouple offset: ${offset_K === undefined ? "not measured" : `${offset_K.toFixed(2)} °C`}`;
    return [
      table,
      `Voltage gain error: ${percent(calibration.voltage_gain - 1)}`,
      thermocouple,
      `Stored in ${file}`,
    ].join("\n");
  });
}

async function calibrateBranches(options: BenchOptions<BuckRig>, flags: BoardFlags): Promise<void> {
  const outcome = await runBuckCalibration(options);
  await conclude(outcome, flags, () => {
    const { calibration, file } = outcome;
    if (!calibration) return "";
    const error = (channel: number): string => percent((calibration.gains[channel] ?? 1) - 1);
    const table = textTable<number>(
      [...options.cells.keys()],
      [
        ["Branch", (branch) => `${branch + 1}`],
        ["Cell voltage", (branch) => error(channelOf(branch, BranchChannel.CellVoltage))],
        ["Cell current", (branch) => error(channelOf(branch, BranchChannel.CellCurrent))],
        ["Output current", (branch) => error(channelOf(branch, BranchChannel.OutputCurrent))],
      ],
    );
    return ["Gain errors:", table, `Load voltage: ${error(LOAD_CHANNEL)}`, `Stored in ${file}`].join("\n");
  });
}

export async function calibrate(flags: BoardFlags): Promise<void> {
  const { rig, ...options } = await benchOptions(flags, "boost", "linear", "buck");
  if (rig.kind === "buck") return calibrateBranches({ ...options, rig }, flags);
  await (rig.kind === "boost"
    ? calibrateBoost({ ...options, rig }, flags)
    : calibrateLinear({ ...options, rig }, flags));
}
