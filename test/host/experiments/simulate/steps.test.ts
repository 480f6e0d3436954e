// A cell with a straight OCV has closed forms for every kind of step.
import { expect, test } from "vitest";
import { replay } from "../../../../host/experiments/simulate/replay.ts";
import { simulateSteps } from "../../../../host/experiments/simulate/steps.ts";
import { readCell } from "../../../../host/formats/cells/cell.ts";
import { readProfile } from "../../../../host/formats/protocols/profile.ts";
import { readProtocol } from "../../../../host/formats/protocols/protocol.ts";
import { openModel } from "../../../../host/runner/model.ts";
import { fileWith } from "../../../files.ts";

const R_ohm = 0.05;
/** The OCV is 3 V + SOC, so the cell is this capacitor behind its resistance. */
const C_F = 3600;

function cellWith(rc: object[] = [], r0_ohm = R_ohm) {
  const limits = { min_V: 3.1, max_V: 4, max_charge_A: 20, max_discharge_A: 20 };
  const file = { format: 1, name: "line", capacity_Ah: 1, ocv: { soc: [0, 1], V: [3, 4] }, r0_ohm, rc, limits };
  return readCell(fileWith(JSON.stringify(file), "cell.json"));
}

function run(steps: string[], soc: number, cell = cellWith(), ambient_degC = 25) {
  const warnings: string[] = [];
  const warn = (message: string) => warnings.push(message);
  const protocol = readProtocol({ steps }, cell.capacity_Ah, warn);
  const rows = [...simulateSteps(openModel(cell, soc, ambient_degC), cell, protocol.steps(), warn)];
  return { rows, last: rows.at(-1) as (typeof rows)[0], warnings: warnings.join("\n") };
}

test("a current and a rest end at their voltages, between rows", () => {
  const cell = cellWith([{ r_ohm: 0.02, tau_s: 30 }]);
  const { rows, warnings } = run(
    ["Discharge at 0.7 A until 3.3 V (1 minute period)", "Rest until > 3.345 V"],
    0.9,
    cell,
  );
  const end_s = ((0.6 - 0.7 * 0.07) * C_F) / 0.7;
  const first = rows.filter(({ step }) => step === 1);
  expect(first.map(({ time_s }) => time_s).slice(0, 3)).toEqual([0, 60, 120]);
  for (const { time_s, voltage_V, soc } of first) {
    expect(soc).toBeCloseTo(0.9 - (0.7 * time_s) / C_F, 8);
    expect(voltage_V).toBeCloseTo(3 + soc - 0.7 * (R_ohm + 0.02 * (1 - Math.exp(-time_s / 30))), 7);
  }
  expect(first.at(-1)?.time_s).toBeCloseTo(end_s, 4);
  expect(rows.at(-1)?.time_s).toBeCloseTo(end_s + 30 * Math.log(0.014 / 0.004), 3);
  expect(warnings).toBe("");
});

test("a held voltage decays with RC, also behind a fast pair that is far larger than R0", () => {
  for (const cell of [cellWith(), cellWith([{ r_ohm: 0.04, tau_s: 1e-5 }], 0.01)]) {
    const { last } = run(["Hold at 3.6 V until C/20 (1 minute period)"], 0.5, cell);
    expect(last.time_s).toBeCloseTo(R_ohm * C_F * Math.log(2 / 0.05), 1);
    expect(last.voltage_V).toBeCloseTo(3.6, 7);
    expect(last.net_Ah).toBeCloseTo(0.1 - 0.05 * R_ohm, 6);
  }
});

test("a resistance discharges with RC", () => {
  const { last } = run(["Discharge at 2 Ohm until 3.2 V"], 1);
  expect(last.time_s).toBeCloseTo(2.05 * C_F * Math.log(4 / ((3.2 * 2.05) / 2)), 2);
  expect(last.current_A).toBeCloseTo(-1.6, 6);
});

test.each([
  ["Discharge at 7 W until 3.2 V", -7, 3.2],
  ["Charge at 5 W until 3.95 V", 5, 3.95],
])("%s takes the time of its integral", (step, power_W, end_V) => {
  const { rows, last } = run([step], 0.6);
  const start_V = (3.6 + Math.sqrt(3.6 ** 2 + 4 * R_ohm * power_W)) / 2;
  const time_s = C_F * ((end_V ** 2 - start_V ** 2) / (2 * power_W) + R_ohm * Math.log(end_V / start_V));
  expect(last.time_s).toBeCloseTo(time_s, 2);
  for (const { voltage_V, current_A } of rows) expect(voltage_V * current_A).toBeCloseTo(power_W, 5);
});

test("the surface settles at the ambient plus the heat times its resistance to the air", () => {
  const cell = { ...cellWith(), capacity_Ah: 1000 };
  const { rows, last } = run(["Discharge at 2 A for 5 hours (1 hour period)"], 0.9, cell, 10);
  expect(rows.map(({ time_s }) => time_s / 3600)).toEqual([0, 1, 2, 3, 4, 5]);
  expect(last.surface_degC).toBeCloseTo(10 + 4 * R_ohm * cell.thermal.surface_to_ambient_K_per_W, 3);
});

test("a step that cannot reach its own end stops, says why once, and the next goes on", () => {
  const limited = run(["Repeat 2 times:", "Discharge at 1 A for 2 hours", "End", "Rest for 2 s"], 0.5);
  expect(limited.last).toMatchObject({ step: 3, time_s: expect.closeTo(0.35 * C_F + 2, 4) });
  expect(limited.warnings).toMatch(/^--step 2: .* ended after 1260 s: the cell reached its limits.min_V of 3.1 V.$/);
  const own = run(["Discharge at 1 A until 3 V"], 0.5);
  expect([own.last.voltage_V, own.warnings]).toEqual([expect.closeTo(3, 6), expect.stringContaining("is below 3.1 V")]);
  expect(run(["Rest until > 3.9 V (10 minute period)"], 0.5).warnings).toMatch(/settled short of its end/);
  expect(run(["Discharge at 100 W for 1 s"], 0.5).warnings).toMatch(/cannot supply it/);
});

test("a profile keeps its rows and times, and is followed past the limits", () => {
  const path = fileWith(
    "Test Time / s,Current / A,Net Capacity / Ah\n100.1,0,0\n110.1,-9,0\n110.1,-2,0\n1010.1,1,-0.9\n1020.1,1,-0.9\n",
  );
  const warnings: string[] = [];
  const warn = (message: string) => warnings.push(message);
  const cell = cellWith();
  const rows = [...replay(openModel(cell, 0.5), cell, readProfile(path, {}, warn), warn)];
  const expected = [
    [100.1, 0, 3.5],
    [110.1, -9, 3.05],
    [110.1, -2, 3.4],
    [1010.1, 1, 3.05],
    [1020.1, 1, 3.05 + 10 / C_F],
  ];
  expect(rows.map((row) => [row.time_s, row.current_A, row.voltage_V])).toEqual(
    expected.map((row) => row.map((value) => expect.closeTo(value, 7))),
  );
  expect(warnings).toEqual([
    expect.stringMatching(/At 110.1 s the voltage is below/),
    expect.stringMatching(/counter is 400 mAh from/),
  ]);

  const followed = [...replay(openModel(cell, 1), cell, readProfile(path, {}, warn), warn, true)];
  expect(followed.map(({ current_A }) => current_A)).toEqual([0, -9, -2, 1, 1]);
  expect(followed.at(-1)?.soc).toBeCloseTo(0.1, 2);

  const square = fileWith("Test Time / s,Current / A\n0,-2\n100,0\n200,0\n");
  const { last } = run([`Run ${square} for 1 hour or until < 3.3 V`], 0.5);
  expect(last.time_s).toBeCloseTo(280, 4);
});
