import fc from "fast-check";
import { expect, test } from "vitest";
import { impedanceOf, ocvAt, readCell, resistanceAfter, socAt } from "../../../../host/formats/cells/cell.ts";
import { fileWith, refusalOf } from "../../../files.ts";

const BASE = { format: 1, capacity_Ah: 2, ocv: { soc: [0, 0.5, 1], V: [3, 3.7, 4.2] }, r0_ohm: 0.035 };
const cellWith = (changes: object) => readCell(fileWith(JSON.stringify({ ...BASE, ...changes }), "mine.json"));

test("what a file leaves out has a default", () => {
  const cell = cellWith({ limits: { max_V: 4.3 } });
  expect(cell).toMatchObject({ name: "mine", l_H: 0, rc: [] });
  expect(cell.limits).toEqual({
    min_V: 2.5,
    max_V: 4.3,
    max_discharge_A: 6,
    max_charge_A: 2,
    min_degC: -20,
    max_degC: 60,
  });
  expect(cellWith({ capacity_Ah: 24 }).thermal.core_J_per_K).toBeCloseTo(8 * 40);
});

test("the OCV is linear between points, in either order, and level beyond them", () => {
  const cell = cellWith({ ocv: { soc: [0.9, 0.1], V: [4, 3.2] } });
  expect([-1, 0.05, 0.5, 0.95, 2].map((soc) => +ocvAt(cell, soc).toFixed(9))).toEqual([3.2, 3.2, 3.6, 4, 4]);
  expect([2, 5].map((rest_V) => socAt(cell, rest_V))).toEqual([0, 1]);
  expect(socAt(cellWith({ ocv: { soc: [0, 1], V: [3.7, 3.7] } }), 3.7)).toBe(0.5);
});

test("socAt undoes ocvAt", () => {
  const cell = cellWith({});
  const property = fc.property(fc.double({ min: 0, max: 1, noNaN: true }), (soc) => {
    expect(socAt(cell, ocvAt(cell, soc))).toBeCloseTo(soc, 12);
  });
  fc.assert(property, { seed: 1 });
});

test("a step of current meets R0 at once, and each pair in its own time", () => {
  const cell = { r0_ohm: 1, rc: [{ r_ohm: 2, tau_s: 3 }] };
  expect([0, 3 * Math.LN2, undefined].map((time_s) => resistanceAfter(cell, time_s))).toEqual([
    1,
    expect.closeTo(2, 12),
    3,
  ]);
});

test("at ω = 1 each element adds what the textbook says", () => {
  const z = impedanceOf(cellWith({ l_H: 0.001, rc: [{ r_ohm: 0.02, tau_s: 1 }] }), 1 / (2 * Math.PI), 0.75);
  expect(z.re).toBeCloseTo(0.035 + 0.01, 12);
  expect(z.im).toBeCloseTo(0.001 - 0.01 - 1 / 7200, 12);
});

test.each([
  [{ r0_ohm: { soc: [0, 1], ohm: [1, 2, 3] } }, /r0_ohm.ohm must be a list of 2, one for each point of soc/],
  [{ r0_ohm: { soc: [0, 1], degC: [0, 9], ohm: [1, 2] } }, /ohm\[0\] must be a list of 2.*order soc, degC/],
  [{ r0_ohm: { soc: [0, 1], ohm: [1, -2] } }, /r0_ohm.ohm\[1\] must be at least 0/],
  [{ r0_ohm: { degC: [273, 298], ohm: [1, 2] } }, /not kelvin/],
  [{ r0_ohm: { degC: [0, 9, 5], ohm: [1, 2, 3] } }, /each point once, in order/],
  [{ r0_ohm: { ohm: [1] } }, /no axis/],
  [{ r0_ohm: { SOC: [0, 1], ohm: [1, 2] } }, /r0_ohm.SOC is not a known key. Did you mean soc/],
  [{ capacity_Ah: { soc: [0, 1], Ah: [1, 2] } }, /capacity_Ah.soc is not a known key/],
  [
    {
      ocv: {
        soc: [0, 1],
        degC: [0, 9],
        V: [
          [3, 4],
          [4, 3],
        ],
      },
    },
    /at 9 °C falls/,
  ],
  [{ r0_ohm: undefined }, /r0_ohm is missing/],
  [{ rc: [{ r_ohm: 1, tau_s: 0 }] }, /rc\[0\].tau_s must be above 0/],
  [{ rc: Array(41).fill({ r_ohm: 1, tau_s: 1 }) }, /at most 40/],
  [{ capacity_Ah: 2900 }, /not mAh/],
  [{ ocv: { soc: [0, 100], V: [3, 4] } }, /SOC is a fraction/],
  [{ ocv: { soc: [0, 1], V: [3, 4, 5] } }, /2 values of soc and 3 of V/],
  [{ ocv: { soc: [0, 1], V: [4, 3] } }, /must rise with SOC/],
  [{ ocv: { soc: [0, 0.5, 0.5, 1], V: [3, 3, 3, 3] } }, /each SOC once/],
  [{ limits: { min_V: 4.5 } }, /Set min_V below max_V/],
])("fault %# is named", (changes, message) => {
  expect(refusalOf(() => cellWith(changes))).toMatch(message);
});

test("any value under any key gives a usable cell or a message", () => {
  const keys = fc.constantFrom(...Object.keys(BASE), "rc", "limits", "thermal", "l_H", "name");
  const property = fc.property(keys, fc.jsonValue(), (key, value) => {
    refusalOf(() => expect(impedanceOf(cellWith({ [key]: value }), 1, 0.5).isFinite()).toBe(true));
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});
