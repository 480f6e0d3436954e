import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { rms } from "../../../../host/common/numbers.ts";
import { ocvAt } from "../../../../host/formats/cells/cell.ts";
import type { DfnCell } from "../../../../host/formats/cells/dfn/cell-file.ts";
import { formulaOf } from "../../../../host/formats/cells/dfn/curve.ts";
import { chargeOf, type Dfn, FARADAY_C_PER_MOL } from "../../../../host/formats/cells/dfn/parameters.ts";
import { addDfn, DEFAULT_RESOLUTION, type DfnBuilder } from "../../../../host/runner/dfn.ts";
import { openDfn } from "../../../../host/runner/model.ts";
import { addCells, type CellBuilder } from "../../../../host/runner/plant.ts";
import { builtModule, instantiate } from "../../../../host/runner/wasm.ts";
import { hasSharedData, sharedData } from "../../../shared-data.ts";
import { bpxCell, COMSOL_RATES, comsolErrors_V, lithiumDrift, nca } from "./cells.ts";

const changed = (change: Partial<Dfn>): DfnCell => ({ ...nca, dfn: { ...nca.dfn, ...change } });
const ONE_C_A = nca.capacity_Ah;
const { negative, positive, electrolyte } = nca.dfn;

describe("against closed forms", () => {
  test("the resistance to a small step is that of porous electrodes with linear kinetics", () => {
    const model = openDfn(nca, 0.5);
    expect(model.voltage_V(0)).toBeCloseTo(ocvAt(nca, 0.5), 4);
    expect((model.voltage_V(0.01) - model.voltage_V(-0.01)) / 0.02 / nca.r0_ohm).toBeCloseTo(1, 2);
  });

  test("a steady current adds the polarisation of spheres and of the salt's gradient", () => {
    const straight = changed({
      self_heating: false,
      negative: { ...negative, ocp_V: 0.1, rate_constant: 1e-6 },
      positive: { ...positive, ocp_V: "4.5 - x", rate_constant: 1e-6 },
    });
    const model = openDfn(straight, 0.5);
    const start_V = model.voltage_V(0.01);
    model.hold(0.01, 3000);
    const filling_per_s = (0.01 * (0.903 - 0.1984)) / chargeOf(positive, nca.dfn.area_m2);
    const lead_s = positive.radius_m ** 2 / (15 * Number(positive.diffusivity_m2_s));
    const expected_V = filling_per_s * lead_s + 0.01 * (nca.rc[0]?.r_ohm ?? 0);
    expect((model.voltage_V(0.01) - start_V - filling_per_s * 3000) / expected_V).toBeCloseTo(1, 1);
  });

  test("slow kinetics follow Butler-Volmer and Arrhenius, behind the film", () => {
    const slow = { ...negative, rate_constant: 1e-8, film_ohm_m2: 0.05 };
    const cell = changed({ negative: slow, contact_ohm_m2: 0, self_heating: false });
    const fast = changed({ negative: { ...slow, rate_constant: 1, film_ohm_m2: 0.025 }, contact_ohm_m2: 0 });
    const kelvin = 318.15;
    const [x, gas] = [0.463, 8.314462618];
    const rate = 1e-8 * Math.exp((negative.rate_energy_J_mol / gas) * (1 / 298.15 - 1 / kelvin));
    const exchange_A_m2 = rate * 37100 * Math.sqrt(1500 * x * (1 - x));
    const reaction_A_m2 = negative.radius_m / (3 * negative.active_fraction * negative.thickness_m * nca.dfn.area_m2);
    const kinetic_V = ((2 * gas * kelvin) / FARADAY_C_PER_MOL) * Math.asinh(reaction_A_m2 / (2 * exchange_A_m2));
    const [slow_V = 0, fast_V = 0] = [cell, fast].map((each) => openDfn(each, 0.5, { ambient_degC: 45 }).voltage_V(1));
    expect(slow_V - fast_V).toBeCloseTo(kinetic_V + 0.025 * reaction_A_m2, 4);
  });

  test("an insulated cell keeps the energy that the terminals and the potentials do not account for", () => {
    const entropic_V_per_K = -3e-4;
    const cell = changed({ positive: { ...positive, entropic_V_per_K } });
    const thermal = { ...nca.thermal, core_to_surface_K_per_W: 10, surface_to_ambient_K_per_W: 1e9 };
    const model = openDfn({ ...cell, thermal }, 0.9);
    let heat_J = 0;
    for (let second = 0; second < 600; second++) {
      model.hold(-5, 0.5);
      heat_J -= 5 * (model.voltage_V(-5) - ocvAt(nca, model.soc()) + 298.15 * entropic_V_per_K);
      model.hold(-5, 0.5);
    }
    expect((62.7 * (model.core_degC() - 25) + 4.5 * (model.surface_degC() - 25)) / heat_J).toBeCloseTo(1, 2);
    expect(model.core_degC()).toBeGreaterThan(model.surface_degC() + 0.5);
  });

  test("the particles exchange what the terminals pass, and rest at the OCV", () => {
    const model = openDfn(nca, 0.9);
    const before_mol = model.lithium_mol(0);
    model.hold(-4, 1000);
    model.hold(0, 1e6);
    expect((before_mol - model.lithium_mol(0)) * FARADAY_C_PER_MOL).toBeCloseTo(4000, 6);
    expect(model.voltage_V(0)).toBeCloseTo(ocvAt(nca, 0.9 - 4000 / 3600 / ONE_C_A), 3);
    expect(model.core_degC()).toBeCloseTo(25, 2);
  });
});

describe("the solver", () => {
  const varying = changed({ negative: { ...negative, diffusivity_m2_s: "1e-14 * exp(4 * x)" } });
  const time_s = Float64Array.from({ length: 600 }, (_, row) => 3 * row);
  const current_A = time_s.map((at_s) => ONE_C_A * ([-3, 0, 1, -1, -1][Math.floor(at_s / 90) % 5] ?? 0));

  test.each([nca, varying])("stays near its tolerance through steps in current", (cell) => {
    const exact = openDfn(cell, 1, { resolution: { ...DEFAULT_RESOLUTION, tolerance_V: 1e-7 } }).run(time_s, current_A);
    const { voltage_V } = openDfn(cell, 1).run(time_s, current_A);
    const errors_V = voltage_V.map((each_V, row) => Math.abs(each_V - (exact.voltage_V[row] ?? 0)));
    expect(Math.max(...errors_V)).toBeLessThan(3 * DEFAULT_RESOLUTION.tolerance_V);
  });

  test("repeats itself exactly after a reset, even from its end", () => {
    const model = openDfn(nca, 1);
    const first = model.run(time_s, current_A);
    model.hold(-10, 1e4);
    model.reset(1);
    expect(model.run(time_s, current_A)).toEqual(first);
    expect(model.end()).toBeUndefined();
  });

  test("allocates nothing once it is built", () => {
    type Module = CellBuilder & DfnBuilder & Record<"open" | "hold" | "reset", (...values: number[]) => void>;
    const module = instantiate<Module>(builtModule("cell"));
    addCells(module, [nca], [1], 25);
    addDfn(module, nca.dfn);
    module.open();
    const [first, second] = [module.addDfnParameters(), module.addDfnParameters()];
    module.hold(-3, 4000);
    module.reset(0.5);
    expect(module.addDfnParameters() - second).toBe(second - first);
  });

  const clogged = changed({ electrolyte: { ...electrolyte, diffusivity_m2_s: 5e-12, conductivity_S_m: 1 } });
  const thin = changed({ positive: { ...positive, diffusivity_m2_s: 1e-15 } });
  test.each([
    [nca, 1, -1, "negative particles are empty"],
    [nca, 0, 1, "negative particles are full"],
    [thin, 1, -1, "positive particles are full"],
    [thin, 0, 1, "positive particles are empty"],
    [clogged, 1, -3, "electrolyte is depleted"],
    [nca, 1, -1000, "more than the cell can carry"],
  ])("ends with a reason, and recovers at rest (%#)", (cell, soc, rate, reason) => {
    const model = openDfn(cell, soc);
    model.hold(rate * ONE_C_A, 1e5);
    expect(model.end()).toContain(reason);
    expect(model.voltage_V(rate * ONE_C_A)).toBe(rate < 0 ? 0 : 6);
    model.hold(0, 1e7);
    expect(model.voltage_V(0)).toBeCloseTo(ocvAt(nca, model.soc()), 2);
  });

  test("gives numbers, and conserves lithium, whatever it is asked", () => {
    const size = (least: number, most: number) =>
      fc.integer({ min: 10 * least, max: 10 * most }).map((tenths) => 10 ** (tenths / 10));
    const rate = fc.tuple(fc.constantFrom(-1, 0, 1), size(-2, 2.5)).map(([sign, rate]) => sign * rate);
    const models = [nca, clogged, thin, varying].map((cell) => openDfn(cell, 1));
    const holds = fc.array(fc.tuple(rate, size(-8, 6)), { minLength: 4, maxLength: 12 });
    const property = fc.property(fc.constantFrom(...models), fc.constantFrom(0, 0.3, 1), holds, (model, soc, asked) => {
      model.reset(soc);
      const totals = () => [model.lithium_mol(0) + model.lithium_mol(2), model.lithium_mol(1)];
      const before = totals();
      for (const [rate, duration_s] of asked) {
        model.hold(rate * ONE_C_A, duration_s);
        expect(model.voltage_V(rate * ONE_C_A) + model.core_degC() + model.soc()).toSatisfy(Number.isFinite);
      }
      for (const [place, after] of totals().entries()) expect(after / (before[place] ?? 0)).toBeCloseTo(1, 8);
    });
    fc.assert(property, { seed: 7, numRuns: 60 });
  });
});

describe.skipIf(!hasSharedData)("against shared data", () => {
  test.each(COMSOL_RATES)("is within 5 mV RMS of COMSOL at %d C", (rate) => {
    const errors_V = comsolErrors_V(rate);
    expect(errors_V.length).toBeGreaterThan(100);
    expect(rms(errors_V)).toBeLessThan(0.005);
  });

  // PyBaMM 26.12's DFN with 40, 20 and 40 volumes and 80 in each particle, as tools/peers/pybamm_discharge.py runs it.
  test.each([
    ["NMC", [4.1004, 3.8987, 3.7446, 3.6254, 3.5459, 3.4932, 3.4018, 3.2553]],
    ["LFP", [3.5004, 3.1829, 3.1727, 3.1516, 3.1419, 3.1211, 3.0401, 2.71823]],
  ] as const)("is within 2 mV of PyBaMM every 500 s of a 1C discharge of the %s file", (name, expected_V) => {
    const cell = bpxCell(name);
    const model = openDfn(cell, 1);
    for (const each_V of expected_V) {
      expect(Math.abs(model.voltage_V(-cell.capacity_Ah) - each_V)).toBeLessThan(0.002);
      model.hold(-cell.capacity_Ah, 500);
    }
    expect(lithiumDrift(cell)).toBeLessThan(1e-6);
  });

  test.each([
    ["negative", 0, 0.005],
    ["positive", 0.19, 0.0005],
  ] as const)("nca-18650's %s potential follows the published curve, and always falls", (side, from, most_V) => {
    const published = JSON.parse(readFileSync(sharedData("cells/nca-18650.json"), "utf8"));
    const { stoichiometry, volts }: Record<"stoichiometry" | "volts", number[]> = published.ocp[side];
    const fitted = formulaOf(nca.dfn[side].ocp_V);
    const errors_V = stoichiometry.flatMap((x, at) => (x >= from ? Math.abs(fitted(x) - (volts[at] ?? 0)) : []));
    expect(Math.max(...errors_V)).toBeLessThan(most_V);
    expect(rms(errors_V)).toBeLessThan(0.001);
    for (let x = 0; x < 1; x += 0.001) expect(fitted(x + 0.001)).toBeLessThan(fitted(x));
    expect(nca.capacity_Ah).toBeCloseTo(published.checks.capacity_Ah, 3);
    expect(ocvAt(nca, 1)).toBeCloseTo(published.checks.ocv_at_soc_1_V, 2);
  });
});
