// Cycling runs, scored by the truth file and by closed forms.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { mean, rms } from "../../host/common/numbers.ts";
import { runLinearCalibration } from "../../host/experiments/linear/calibrate.ts";
import { loadCell } from "../../host/experiments/load-cell.ts";
import {
  benchOptions,
  calibrationOf,
  column,
  cycle,
  I,
  linearRig,
  profileText,
  STEP,
  T,
  trueMean_A,
  V,
} from "../cycling.ts";
import { fileWith } from "../files.ts";
import { eventsOf } from "../lab-folders.ts";
import { fullCell, tableRows } from "../rigs.ts";
import { hasSharedData, sharedData } from "../shared-data.ts";

const errors_A = (truth: any[], currents_A: number[]) =>
  currents_A.map((current_A, second) => trueMean_A(truth, second, second + 1) - current_A);
const run = (currents_A: number[], row_s = 1) => `Run ${fileWith(profileText(currents_A, row_s), "profile.csv")}`;

describe("the current", () => {
  it.each([2, 3, 4])("is within 4 mA RMS of a pulse profile as the board warms, with seed %i", async (seed) => {
    const pulses_A = [-5, 0, 3.3, 0, -3, -1, 0.05, 2].flatMap((current_A) => Array(20).fill(current_A));
    const { truth, log, warnings } = await cycle([run(pulses_A)], { seed });
    expect(rms(errors_A(truth, pulses_A))).toBeLessThan(0.004);
    expect(rms(log.slice(1).map((row) => row[I] - trueMean_A(truth, row[T] - 1, row[T])))).toBeLessThan(0.003);
    expect(warnings).toEqual([]);
  });

  it.skipIf(!hasSharedData)("is within 4 mA RMS of UDDS", async () => {
    const file = sharedData("cells/drive-cycles/udds-current.csv");
    const lines = readFileSync(file, "utf8").trim().split("\n").slice(3, -1);
    const { truth } = await cycle([`Run ${file} (positive discharges) scaled by 0.6`], { seed: 7 });
    const wanted_A = lines.map((line) => -0.6 * Number(line.split(",")[1]));
    expect(rms(errors_A(truth, wanted_A))).toBeLessThan(0.004);
  });

  it("settles within 10 ms, through reversals too, and does not overshoot", async () => {
    const levels_A = [2.5, 0.5, 2.5, 3.3, -2.5, -0.5, -2.5, -5, 1, 0, -0.3, 0.3];
    const rig = linearRig({ simulation: { truth_period_s: 0.005 } });
    const { truth } = await cycle([run(levels_A, 0.1)], { rig, seed: 5 });
    for (const [index, level_A] of levels_A.entries()) {
      const change_A = Math.abs(level_A - (levels_A[index - 1] ?? 0));
      // The lag is monotonic within a frame, so means from 5 ms on bound the current from 10 ms on.
      const later = truth.filter((row) => row[T] > index / 10 + 0.0051 && row[T] < index / 10 + 0.1001);
      expect(Math.max(...later.map((row) => Math.abs(row[I] - level_A))) / change_A).toBeLessThan(0.05);
    }
  });

  it("keeps the charge of a profile that is finer than the board can follow", async () => {
    const currents_A = Array.from({ length: 3000 }, (_, row) => -2 + Math.sin(row / 40) + (row % 3) / 10);
    const { truth, warnings, board_time_s } = await cycle([run(currents_A, 0.001)]);
    expect([board_time_s, warnings]).toEqual([3, []]);
    expect(trueMean_A(truth, 0, 3)).toBeCloseTo(mean(currents_A), 2);
  });
});

describe("a protocol", () => {
  it("gives a resistor and a capacitor their closed forms in every mode", async () => {
    // 1.2 V over 360 C is 300 F, behind 50 mΩ.
    const plain = fullCell({ capacity_Ah: 0.1, ocv: { soc: [0, 1], V: [3, 4.2] }, r0_ohm: 0.05, rc: [] });
    const cell = { ...plain, limits: { ...plain.limits, max_charge_A: 5, max_discharge_A: 5 } };
    const { steps, log, truth, end_soc } = await cycle(
      [
        "Charge at 2 A until 4.1 V",
        "Hold at 4.1 V until 100 mA",
        "Rest for 2.5 seconds",
        "Discharge at 4 W for 30 seconds or until 3 V",
        "Discharge at 1.95 Ohm until 3.3 V",
        "Charge at 2 W for 10 seconds",
      ],
      { cells: [cell], socs: [0.5], seed: 6 },
    );
    const [charge, hold, rest, power, load, last] = steps as any[];
    expect(column(steps, "ended_by")).toEqual(["voltage", "current", "time", "time", "voltage", "time"]);
    expect(Math.abs(charge.duration_s - (300 * 0.4) / 2)).toBeLessThan(0.25);
    expect(Math.abs(hold.duration_s - 15 * Math.log(20))).toBeLessThan(0.8);
    expect(hold.end_A).toBeLessThanOrEqual(0.1);
    expect([rest.duration_s, rest.charge_Ah, rest.energy_Wh]).toEqual([2.5, 0, 0]);
    expect((3600 * power.energy_Wh) / 30).toBeCloseTo(-4, 2);
    const start_V = power.end_V - 0.05 * power.end_A;
    expect(Math.abs(load.duration_s - 600 * Math.log((start_V * 0.975) / 3.3))).toBeLessThan(0.3);
    expect((3600 * last.energy_Wh) / 10).toBeCloseTo(2, 2);
    expect(end_soc).toBeCloseTo(truth.at(-1)["SOC / 1"], 2);

    // The hand-over has no bump: the current only falls, and no faster than the cell makes it.
    const around = truth.filter((row) => Math.abs(row[T] - hold.start_s) < 2);
    for (const row of around) expect(row[I] < 2.005 && row[I] > 2 * Math.exp(-2 / 15)).toBe(true);
    const ends_s = steps.map(({ start_s, duration_s }) => Number((start_s + duration_s).toFixed(3)));
    expect(ends_s.map((end_s) => log.find((row) => row[T] === end_s)[STEP])).toEqual([1, 2, 3, 4, 5, 6]);
    expect(Math.max(...log.slice(1).map((row, index) => row[T] - log[index][T]))).toBeLessThanOrEqual(1);
  });

  it.each([
    [0.002, 0.9, 0.005],
    [0.035, 0.995, 0.005],
    [0.3, 0.5, 0.005],
    // Here one step of the DAC is 20 mV.
    [3, 0.9, 0.04],
  ])(
    "goes to the very limits of a cell of %f Ω from SOC %f, and overshoots by under %f V",
    async (r0_ohm, soc, most_V) => {
      const small = fullCell({ capacity_Ah: 0.02, r0_ohm });
      const limits = { ...small.limits, min_V: 3.05, max_V: 4.2, max_charge_A: 3, max_discharge_A: 3 };
      const current_A = Math.min(0.15 / r0_ohm, 2);
      const { status, truth, steps } = await cycle(
        [
          `Charge at ${current_A} A until 4.2 V`,
          `Hold at 4.2 V until ${current_A / 5} A`,
          `Discharge at ${current_A} A for 5 s`,
          "Hold at 4.2 V for 3 s",
          `Discharge at ${Math.min(2 * current_A, 2)} A until 3.05 V`,
          "Hold at 3.05 V for 3 s",
        ],
        { cells: [{ ...small, limits, thermal: fullCell().thermal }], socs: [soc], seed: 8 },
      );
      expect([status, steps.length]).toEqual(["complete", 6]);
      expect(Math.abs(Math.max(...column(truth, "Highest Voltage / V")) - 4.2)).toBeLessThan(most_V);
      expect(Math.abs(Math.min(...column(truth, "Lowest Voltage / V")) - 3.05)).toBeLessThan(most_V);
    },
  );

  it("never waits for the host, through short steps and profiles that end early", async () => {
    const early = `${run(
      Array(400)
        .fill(-3)
        .map((each, row) => each + (row % 2)),
      0.2,
    )} until < 3.875 V`;
    const { steps, warnings, board_time_s } = await cycle([
      ...["Repeat 40 times:", "Discharge at 1 A for 0.05 s or until 3 V", "Rest for 0.02 s", "End"],
      ...[early, early, run([1, 2], 0.5), "Rest for 1 s"],
    ]);
    // The first profile leaves the second nothing to do.
    expect(warnings).toEqual([expect.stringMatching(/^Step 82, .* ended at once: at 3.8\d+ V/)]);
    expect(column(steps.slice(0, 80), "duration_s")).toEqual(Array(40).fill([0.05, 0.02]).flat());
    expect(column(steps.slice(80), "ended_by")).toEqual(["voltage", "voltage", "time", "time"]);
    expect(3600 * steps[82]!.charge_Ah).toBeCloseTo(1.5, 1);
    expect([steps[79]!.cycle, board_time_s]).toEqual([40, expect.closeTo(steps[83]!.start_s + 1, 6)]);
  });

  it("ends at an SOC or a duration, and logs at a step's own period", async () => {
    const cells = [loadCell("panasonic-18650pf", 0.5, () => {})];
    const bySoc = await cycle(["Discharge at 1C (10 second period)"], { cells, socs: [0.5] }, { until_soc: 0.47 });
    expect(Math.abs(bySoc.truth.at(-1)["SOC / 1"] - 0.47)).toBeLessThan(0.002);
    expect(bySoc.steps[0]!.ended_by).toBe("soc");
    expect(column(bySoc.log, T).slice(0, 3)).toEqual([0, 10, 20]);
    expect(bySoc.log[2][I]).toBeCloseTo(-2.9, 3);
    expect(Math.abs(bySoc.log[2][V] - bySoc.truth.find((row) => row[T] === 20)[V])).toBeLessThan(0.0015);

    const byTime = await cycle(["Charge at 1 A for 2 s (0.25 s period)", "Rest for 1 h"], {}, { duration_s: 3.5 });
    expect(column(byTime.log, T)).toEqual([0, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 1.75, 2, 3, 3.5]);
    expect(column(byTime.steps, "ended_by")).toEqual(["time", "duration"]);
  });

  it("gives the same bytes for a seed, paced or not", async () => {
    const steps = ["Discharge at 1 A for 0.7 s", "Hold at 4 V for 0.6 s"];
    const runs = await Promise.all([{}, { realtime: true }, { seed: 2 }].map((changes) => cycle(steps, changes)));
    const [plain, paced, other] = runs.map(({ run }) =>
      ["cell-1.bdf.csv", "cell-1.truth.csv", "steps.csv"].map((file) => readFileSync(join(run, file), "utf8")),
    );
    expect(paced).toEqual(plain);
    expect(other![0]).not.toBe(plain![0]);
  });
});

describe("calibration", () => {
  it("finds the loops' settling and linearity, and is used by the next run", async () => {
    const rig = linearRig({ charger: { settle_s: 0.012 }, shunts: { drift_per_K: 600e-6 } });
    const { options, warnings } = benchOptions({ rig, seed: 11 });
    const { calibration, self_test, run: folder } = await runLinearCalibration(options, () => {});
    const { charger, discharger } = self_test!;
    expect(Math.abs(charger.settle_s! / 0.012 - 1)).toBeLessThan(0.04);
    expect(Math.abs(discharger.settle_s! / 0.00853 - 1)).toBeLessThan(0.04);
    for (const { r_squared, dnl_low_steps, dnl_high_steps } of [charger, discharger]) {
      expect(r_squared).toBeGreaterThan(0.9999);
      expect(Math.max(-dnl_low_steps, dnl_high_steps)).toSatisfy((dnl: number) => dnl > 0.1 && dnl < 0.43);
    }
    expect([tableRows(folder, "charger.csv").length, warnings]).toEqual([charger.points, []]);

    expect(eventsOf(folder).find(({ detail }) => detail?.calibration)?.detail).toEqual({ calibration, self_test });

    // Uncorrected, this drift would cost tens of milliamperes once the board is warm.
    const { truth, run: next } = await cycle(["Discharge at 3 A for 3 min"], { rig, seed: 11 });
    expect(calibrationOf(next)).toEqual(calibration);
    expect(
      3 * Math.abs(calibration!.discharger.drift_per_K) * (truth.at(-1)["Board Temperature / degC"] - 25),
    ).toBeGreaterThan(0.015);
    expect(Math.abs(trueMean_A(truth, 170, 180) + 3)).toBeLessThan(0.003);
  });
});
