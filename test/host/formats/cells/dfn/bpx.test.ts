import { writeFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { InputError } from "../../../../../host/common/errors.ts";
import { loadCell } from "../../../../../host/experiments/load-cell.ts";
import { openModel } from "../../../../../host/runner/model.ts";
import { fileWith } from "../../../../files.ts";
import { hasSharedData, sharedData } from "../../../../shared-data.ts";
import { BPX } from "./sample-bpx.ts";

const cellPath = fileWith("", "cell.json");

type Edit = [path: string[], value: unknown];
const inPart = (part: string, key: string, value: unknown): Edit => [["Parameterisation", part, key], value];

function load(edits: Edit[], warn: (message: string) => void = () => {}) {
  const file = JSON.parse(JSON.stringify(BPX));
  for (const [path, value] of edits)
    path.slice(0, -1).reduce((group, key) => group[key], file)[path.at(-1) ?? ""] = value;
  writeFileSync(cellPath, JSON.stringify(file, null, 1));
  return loadCell(cellPath, 1, warn);
}

const versionOne = (environment: object): Edit[] => [
  [["Header", "BPX"], "1.0.0"],
  inPart("Cell", "Ambient temperature [K]", undefined),
  inPart("Electrolyte", "Initial concentration [mol.m-3]", undefined),
  [
    ["State"],
    {
      "Initial conditions": { "Initial state-of-charge": 1, "Initial electrolyte concentration [mol.m-3]": 1200 },
      "Thermal environment": { "Ambient temperature [K]": 303.15, ...environment },
    },
  ],
];

test("SOC runs between the stoichiometry limits, and a file with no cooling stays at its ambient", () => {
  const cell = load([]);
  expect(cell).toMatchObject({ name: "cell", capacity_Ah: 1.9, limits: { min_V: 3, max_V: 4.25 } });
  const model = openModel(cell, 1);
  expect(model.voltage_V(0)).toBeCloseTo(3.9 + 0.1 * Math.log(9) - 0.06875, 5);
  model.hold(-2, 1000);
  expect(model.soc()).toBeCloseTo(1 - 2000 / (0.1 * 5e-5 * 0.6 * 30000 * 0.8 * 96485.33), 6);
  expect(model.core_degC()).toBeCloseTo(30, 6);
});

test("both layouts give the same cell", () => {
  expect(load(versionOne({}))).toEqual(load([]));
});

test("a heat transfer coefficient gives one lumped temperature", () => {
  const model = openModel(load(versionOne({ "Heat transfer coefficient [W.m-2.K-1]": 10 })), 1);
  model.hold(-4, 600);
  const rise_K = model.core_degC() - 30;
  expect(rise_K).toBeGreaterThan(1);
  model.hold(0, 40 / (10 * 0.004));
  expect((model.surface_degC() - 30) / rise_K).toBeCloseTo(Math.exp(-1), 1);
});

test("what is user-defined is named as left out", () => {
  const warnings: string[] = [];
  load([[["Parameterisation", "User-defined"], { description: "", "Lithiation OCP [V]": 1 }]], (text) =>
    warnings.push(text),
  );
  expect(warnings).toEqual([expect.stringMatching(/leaves out .*"Lithiation OCP \[V\]"\.$/)]);
});

test.each<[Edit, RegExp]>([
  [[["Header", "Model"], "SPM"], /line 4: Header.Model is SPM: a single-particle file/],
  [[["Header", "BPX"], "2.0.0"], /reads 0.x and 1.x/],
  [inPart("Positive electrode", "Particle", { Large: {} }), /"Positive electrode".Particle is for a blended electrode/],
  [inPart("Negative electrode", "OCP (lithiation) [V]", "x"), /is for hysteresis/],
  [[["State"], { Degradation: { LLI: 0.1 } }], /LLI is for degradation/],
  [inPart("Positive electrode", "OCP [V]", "require('fs')"), /line \d+: .*"OCP \[V\]" has "require" at character 1/],
  [inPart("Positive electrode", "OCP [V]", "sqrt(x - 0.5)"), /"OCP \[V\]" is NaN at x = 0.49/],
  [inPart("Negative electrode", "OCP [V]", { x: [0, 1], y: [1, 0, 0] }), /2 values of x and 3 of y/],
  [inPart("Negative electrode", "Maximum stoichiometry", 0.05), /"Maximum stoichiometry" leaves no range/],
  [inPart("Separator", "Thickness [m]", 20), /must be from 1e-7 to 0.01 m, not 20/],
  [inPart("Separator", "Porosty", 0.3), /Did you mean Porosity/],
  [inPart("Electrolyte", "Diffusivity [m2.s-1]", undefined), /"Diffusivity \[m2.s-1\]" is missing/],
])("refuses with the line and the cause (%#)", (edit, message) => {
  expect(() => load([edit])).toThrow(message);
});

test("any value under any key gives an InputError, or a cell that runs", () => {
  const paths = Object.entries(BPX.Parameterisation).flatMap(([part, keys]) => [
    ["Parameterisation", part],
    ...Object.keys(keys).map((key) => ["Parameterisation", part, key]),
  ]);
  const value = fc.oneof(
    fc.jsonValue({ maxDepth: 1 }),
    fc.integer({ min: -16, max: 6 }).map((power) => 10 ** power),
    fc.constantFrom(0, 1, "1 / x", "exp(900 * x)", "3 + x", "1e-13 * (x - 0.05)", undefined),
  );
  const property = fc.property(fc.constantFrom(...paths), value, (path, given) => {
    try {
      const cell = load([[path, given]]);
      const model = openModel(cell, 1);
      model.hold(-2, 4000);
      return Number.isFinite(model.voltage_V(0) + model.core_degC() + cell.r0_ohm);
    } catch (error) {
      return error instanceof InputError;
    }
  });
  fc.assert(property, { seed: 3, numRuns: 200 });
});

describe.skipIf(!hasSharedData)("the format's own examples", () => {
  test.each([
    ["SPM", /single-particle/],
    ["blended_electrode", /blended electrode/],
  ])("%s is refused by name", (name, message) => {
    expect(() => loadCell(sharedData(`cells/bpx/nmc_pouch_cell_BPX_${name}.json`), 1, () => {})).toThrow(message);
  });
});
