import { expect, test } from "vitest";
import { impedanceOf, readCell } from "../../../host/formats/cells/cell.ts";
import { cellText } from "../../../host/formats/cells/cell-text.ts";
import { openModel } from "../../../host/runner/model.ts";
import { fileWith } from "../../files.ts";

const BASE = { format: 1, capacity_Ah: 2, ocv: { soc: [0, 1], V: [3, 4] }, r0_ohm: 0.03 };
/** Too heavy to warm. */
const STEADY = { thermal: { core_J_per_K: 1e9 } };
const cellWith = (changes: object) => readCell(fileWith(JSON.stringify({ ...BASE, ...changes }), "cell.json"));

test("a profile of uneven and repeated times, longer than a batch, follows the closed form", () => {
  const time_s = Float64Array.from({ length: 9000 }, (_, row) => 1e-4 * (row >> 1) ** 2);
  const cell = cellWith({ rc: [{ r_ohm: 0.02, tau_s: 50 }] });
  const { voltage_V } = openModel(cell, 0.9).run(time_s, new Float64Array(9000).fill(-2));
  const errors_V = time_s.map((t, row) => voltage_V[row]! - (3.9 - t / 3600 - 0.06 + 0.04 * Math.expm1(-t / 50)));
  expect(Math.max(...errors_V.map(Math.abs))).toBeLessThan(1e-9);
});

test("core and surface settle where the thermal resistances put them", () => {
  const thermal = { core_to_surface_K_per_W: 2, surface_to_ambient_K_per_W: 10, core_J_per_K: 40, ambient_degC: 10 };
  const model = openModel(cellWith({ capacity_Ah: 100, thermal }), 1);
  model.hold(-5, 20000);
  expect(model.surface_degC()).toBeCloseTo(10 + 0.75 * 10, 4);
  expect(model.core_degC()).toBeCloseTo(10 + 0.75 * 12, 4);
});

// Linear along each axis, so that a table of its corners is exact.
const r0 = (soc: number, degC: number, current_A: number) => 0.05 * (2 - soc) * (1 - degC / 100) * (1 + current_A / 40);
const AXES = { soc: [1, 0.4, 0], degC: [0, 50], current_A: [-10, 10] };
const TABLES = {
  ...STEADY,
  capacity_Ah: { degC: [0, 50], Ah: [1, 3] },
  ocv: { soc: [0, 1], degC: [0, 50], V: [0, 1].map((soc) => [3 + soc, 3.05 + 1.1 * soc]) },
  r0_ohm: { ...AXES, ohm: AXES.soc.map((s) => AXES.degC.map((t) => AXES.current_A.map((i) => r0(s, t, i)))) },
  rc: [{ r_ohm: { current_A: [-10, 0], ohm: [0.01, 0.03] }, tau_s: { degC: [0, 50], s: [2, 1] } }],
};

test("tables interpolate along every axis, are level beyond, and give the nameplate", () => {
  const cell = cellWith(TABLES);
  expect(cell).toMatchObject({ capacity_Ah: 2, rc: [{ r_ohm: 0.03, tau_s: 1.5 }] });
  expect(cell.r0_ohm).toBeCloseTo(r0(0.5, 25, 0), 12);
  const model = openModel(cell, 0.7, 10);
  expect(model.voltage_V(-30)).toBeCloseTo(3.01 + 1.02 * 0.7 - 30 * r0(0.7, 10, -10), 9);
  model.hold(-5, 3);
  const soc = 0.7 - 15 / (3600 * 1.4);
  expect(model.soc()).toBeCloseTo(soc, 9);
  expect(model.voltage_V(2)).toBeCloseTo(3.01 + 1.02 * soc + 2 * r0(soc, 10, 2) + 0.1 * Math.expm1(-3 / 1.8), 8);
});

test("impedanceOf gives what a small sine on a steady current finds in the model", () => {
  const cell = cellWith(TABLES);
  const [omega, steps] = [0.2 * Math.PI, 2000];
  const time_s = Float64Array.from({ length: 4 * steps }, (_, row) => (10 * row) / steps);
  const withSine = (amplitude_A: number) =>
    openModel(cell, 0.8, 10).run(
      time_s,
      time_s.map((t) => -3 + amplitude_A * Math.cos(omega * t)),
    );
  const [up, down] = [withSine(0.01), withSine(-0.01)];
  let [re, im] = [0, 0];
  for (let row = 3 * steps; row < 4 * steps; row++) {
    const ohm = (up.voltage_V[row]! - down.voltage_V[row]!) / 0.01 / steps;
    re += ohm * Math.cos(omega * time_s[row]!);
    im -= ohm * Math.sin(omega * time_s[row]!);
  }
  const z = impedanceOf(cell, 0.1, up.soc[3.5 * steps]!, { degC: 10, current_A: -3 });
  expect(z.sub(re, im).abs() / z.abs()).toBeLessThan(5e-4);
});

test("a cell of tables is written as it was read", () => {
  const cell = cellWith(TABLES);
  const again = readCell(fileWith(cellText(cell, "a test").text, "again.json"));
  expect(openModel(again, 0.7, 10).voltage_V(-3)).toBeCloseTo(openModel(cell, 0.7, 10).voltage_V(-3), 5);
  expect([again.tables?.capacity_Ah, again.tables?.rc]).toEqual([cell.tables?.capacity_Ah, cell.tables?.rc]);
});
