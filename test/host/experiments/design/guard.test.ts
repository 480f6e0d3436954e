import fc from "fast-check";
import { expect, test } from "vitest";
import { checkStep } from "../../../../host/experiments/cycle/check.ts";
import type { Draft } from "../../../../host/experiments/design/draft.ts";
import { DesignEnvironment } from "../../../../host/experiments/design/environment.ts";
import { type Scope, scopeOf } from "../../../../host/experiments/design/scope.ts";
import { drawCell } from "../../../../host/experiments/design/spread.ts";
import { traditionalSteps } from "../../../../host/experiments/design/traditional.ts";
import { loadCell } from "../../../../host/experiments/load-cell.ts";
import { type Cell, ocvAt } from "../../../../host/formats/cells/cell.ts";
import { readProtocol } from "../../../../host/formats/protocols/protocol.ts";
import { loadRig } from "../../../../host/formats/rigs/rigs.ts";
import { Random } from "../../../../host/learning/random.ts";
import { openModel } from "../../../../host/runner/model.ts";
import { refusalOf } from "../../../files.ts";

const rig = loadRig("linear", "linear");
const base = loadCell("panasonic-18650pf", 0.8, () => {});
const scopeFor = (cell: Cell, soc = 0.8) => scopeOf({ cell, rig, soc, margin: 0.1 });
const withLimits = (cell: Cell, limits: Partial<Cell["limits"]>) => ({
  ...cell,
  limits: { ...cell.limits, ...limits },
});

/** Drives at one end as hard as it can, and then at the other. */
function reckless(scope: Scope, seed: number, periods = 45): Draft {
  const [environment, random] = [new DesignEnvironment(() => scope), new Random(seed)];
  const { info } = environment.reset({ seed });
  for (const level of seed % 2 ? [5, -5] : [-5, 5]) {
    for (let period = 0; period < periods; period++)
      environment.step([period % 11 === 10 ? Number.NaN : level, random.uniform(-3, 1), random.uniform(-1, 1)]);
  }
  return info;
}

/** The limits that a real cell breaks, looked at several times in each hold. */
function broken({ guard }: Draft, real: Cell, soc: number, error: number, ambient_degC: number): string[] {
  const [model, found, { limits }] = [openModel(real, soc, ambient_degC), new Set<string>(), real];
  for (const hold of guard.holds) {
    const current_A = hold.current_A + error * Math.abs(hold.current_A);
    for (const share of [0, 0.1, 0.3, 0.6]) {
      model.hold(current_A, share * hold.duration_s);
      const voltage_V = model.voltage_V(current_A);
      const checks = {
        voltage: voltage_V >= limits.min_V && voltage_V <= Math.min(limits.max_V, 4.4),
        current: current_A >= -Math.min(limits.max_discharge_A, 5) && current_A <= Math.min(limits.max_charge_A, 5),
        headroom: -0.615 * current_A <= voltage_V,
        temperature: model.surface_degC() <= limits.max_degC,
        soc: model.soc() > -1e-9 && model.soc() < 1 + 1e-9,
      };
      for (const [name, isKept] of Object.entries(checks)) if (!isKept) found.add(name);
    }
  }
  return [...found];
}

const worn = (cell: Cell, capacity: number, resistance: number): Cell => ({
  ...cell,
  capacity_Ah: capacity * cell.capacity_Ah,
  r0_ohm: resistance * cell.r0_ohm,
  rc: cell.rc.map((pair) => ({ ...pair, r_ohm: resistance * pair.r_ohm })),
});

test("whatever the actions, a cell within the stated margins keeps every limit", () => {
  const cases = [fc.nat(1e6), fc.constantFrom(0.05, 0.4, 0.8, 0.99), fc.constantFrom(33, 40, 60)] as const;
  fc.assert(
    fc.property(...cases, (seed, soc, max_degC) => {
      const cell = withLimits(drawCell(base, new Random(seed)), { max_degC });
      fc.pre(ocvAt(cell, soc - 0.01) > cell.limits.min_V);
      const draft = reckless(scopeFor(cell, soc), seed);
      for (const lean of [-1, 1]) {
        for (const capacity of [0.9, 1, 1.1])
          expect(broken(draft, worn(cell, capacity, 1.3), soc + 0.01 * lean, 0.0135 * lean, 28)).toEqual([]);
      }
    }),
    { seed: 1, numRuns: 8 },
  );
});

test("the margins are not idle: a cell well beyond them breaks limits", () => {
  const draft = reckless(scopeFor(base), 1);
  expect(draft.coverage.parts.reach).toBeGreaterThan(0.98);
  expect(broken(draft, worn(base, 0.82, 1.8), 0.8, 0, 25)).toEqual(expect.arrayContaining(["voltage", "soc"]));
});

test("a DFN with a tenth less electrode keeps its limits", () => {
  const cell = withLimits(
    loadCell("nca-18650", 0.8, () => {}),
    { max_V: 4.2, max_degC: 40 },
  );
  const smaller = { ...cell, dfn: { ...cell.dfn!, area_m2: 0.9 * cell.dfn!.area_m2 } };
  expect(broken(reckless(scopeFor(cell), 1, 8), smaller, 0.81, 0.0135, 28)).toEqual([]);
});

test("`cycle` takes every step of the traditional plan, for any cell", () => {
  for (let seed = 0; seed < 40; seed++) {
    const cell = drawCell(base, new Random(seed));
    const { distinct } = readProtocol({ steps: traditionalSteps(scopeFor(cell)) }, cell.capacity_Ah, () => {});
    for (const step of distinct) expect(refusalOf(() => checkStep(rig, cell, step))).toBe("");
  }
});

test.each([
  [{ max_charge_A: 0 }, /can take only 0 A one way/],
  [{ max_degC: 28 }, /no room to work it in air at 25/],
  [{ min_V: 3.9, max_V: 4 }, /too little of its OCV/],
  [{ max_V: 3.9 }, /rests at 3.947 V at SOC 0.8/],
  [{ max_charge_A: 0.03 }, /would take weeks/],
])("a cell with the limits %o is refused", (limits, message) => {
  expect(refusalOf(() => scopeFor(withLimits(base, limits)))).toMatch(message);
});
