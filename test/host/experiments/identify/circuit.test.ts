import { expect, test } from "vitest";
import { driveOf, netChargeOf } from "../../../../host/analysis/identify/drive.ts";
import { checkTrial } from "../../../../host/analysis/identify/refusals.ts";
import { trialOf } from "../../../../host/analysis/identify/trial.ts";
import { identifyCircuit } from "../../../../host/experiments/identify/circuit.ts";
import { findStart, score } from "../../../../host/experiments/identify/replay.ts";
import { identifyThermal } from "../../../../host/experiments/identify/thermal.ts";
import { type Cell, defaultThermal, impedanceOf, ocvAt } from "../../../../host/formats/cells/cell.ts";
import type { CyclerLog } from "../../../../host/formats/cycler/log.ts";
import { refusalOf } from "../../../files.ts";
import { driving, LFP, logOf, NMC, pulses, rowsOf } from "../../analysis/identify/logs.ts";

function fitted(...logs: CyclerLog[]) {
  const warnings: string[] = [];
  const trials = logs.map((log, at) => trialOf(`log-${at}`, log));
  for (const trial of trials) checkTrial(trial);
  return { ...identifyCircuit("found", trials, (message) => warnings.push(message)), warnings };
}

const heldOut = (found: Cell, known: Cell, ambient_degC = 25) =>
  score(found, trialOf("held", logOf(known, 1, driving(0.97, 9), { noise_V: 0, ambient_degC })), 1, "validate");
const cold = ({ surface_degC, ...log }: CyclerLog): CyclerLog => log;

test.each([
  ["NMC", NMC],
  ["large LFP", LFP],
])("a %s cell is found from logs that start anywhere", (_, known) => {
  const { cell, starts, converged, warnings } = fitted(
    cold(logOf(known, 0.73, driving(0.6, 1))),
    cold(logOf(known, 1, pulses(10))),
    cold(
      logOf(known, 0.2, [
        [0, 20, 5],
        [0.5, 5000, 20],
      ]),
    ),
  );
  expect({ converged, warnings }).toEqual({ converged: true, warnings: [] });
  expect(starts).toEqual([0.73, 1, 0.2].map((soc) => expect.closeTo(soc, 2)));
  expect(cell.capacity_Ah / known.capacity_Ah).toBeCloseTo(1, 2);
  for (const soc of [0.1, 0.45, 0.9]) expect(Math.abs(ocvAt(cell, soc) - ocvAt(known, soc))).toBeLessThan(0.003);
  expect(impedanceOf(cell, 0.01, 0.5).re / impedanceOf(known, 0.01, 0.5).re).toBeCloseTo(1, 1);
  expect(heldOut(cell, known).mae_V).toBeLessThan(0.001);
  expect(cell.limits.max_V - ocvAt(known, 1)).toSatisfy((above_V: number) => above_V > 0 && above_V < 0.11);
  expect(findStart(cell, trialOf("held", logOf(known, 0.62, driving(0.55, 3).slice(1))))).toBeCloseTo(0.62, 2);
});

test("a cell whose resistance falls as it warms is predicted open loop, in other air too", () => {
  const degC = [0, 10, 20, 25, 30, 35, 45, 60];
  const values = degC.map((at) => 0.03 * Math.exp((30 / 8.314e-3) * (1 / (at + 273.15) - 1 / 298.15)));
  const known = { ...NMC, tables: { r0_ohm: { soc: [0], degC, current_A: [0], values }, rc: [] } };
  const { cell, parameters } = fitted(logOf(known, 1, pulses(10)), logOf(known, 1, driving(0.95, 1)));
  expect(parameters.find(({ name }) => name === "r0 activation_kJ_per_mol")?.value).toSatisfy(
    (found: number) => Math.abs(found - 30) < 3,
  );
  const { mae_V, surface_rms_degC } = heldOut(cell, known, 15);
  expect(mae_V).toBeLessThan(0.003);
  expect(surface_rms_degC).toBeLessThan(0.15);
});

test("R_c and R_u of a given cell are recovered", () => {
  const trial = trialOf("warm", logOf(NMC, 1, [...driving(0.8, 1), [0, 3000, 10]], { ambient_degC: 12 }));
  const { thermal } = identifyThermal({ ...NMC, thermal: defaultThermal(3) }, [trial], [1]).cell;
  expect(thermal.core_to_surface_K_per_W / 3).toBeCloseTo(1, 1);
  expect(thermal.surface_to_ambient_K_per_W / 9).toBeCloseTo(1, 1);
  expect(thermal.ambient_degC).toBeCloseTo(12, 0);
});

const whole = cold(logOf(NMC, 1, pulses(10)));
// As a pulse test that leaves out the moves between its sets, and most of the rest after them.
const gapped = rowsOf(whole, (row) => whole.time_s[row]! % 1364 < 60 || whole.time_s[row]! % 1364 > 1200);

test("one log with gaps and repeated times gives the capacity by its counter", () => {
  const twice = Object.entries(gapped).map(([key, values]) => [
    key,
    Float64Array.from([...values].flatMap((value) => [value, value])),
  ]);
  const { cell } = fitted(Object.fromEntries(twice));
  expect(cell.capacity_Ah).toBeCloseTo(3, 2);
  expect(Math.abs(ocvAt(cell, 0.5) - 3.7)).toBeLessThan(0.003);
});

test("a pulse is not made longer by a log that slows down at its end", () => {
  const log = logOf(NMC, 1, [
    [0, 1, 0.125],
    [-6, 10, 0.125],
    [0, 20, 0.125],
  ]);
  const slowed = rowsOf(log, (row) => log.time_s[row]! < 11 || (log.time_s[row]! > 11 && row % 8 === 0));
  expect(netChargeOf(driveOf(slowed)).at(-1)).toBeCloseTo(-0.05, 9);
});

test("a log of constant current whose only step is at empty is still placed", () => {
  const known = {
    ...NMC,
    tables: { r0_ohm: { soc: [0, 0.1], degC: [0], current_A: [0], values: [0.2, 0.03] }, rc: [] },
  };
  const fast = cold(
    logOf(known, 1, [
      [-1, 3500, 10],
      [0, 300, 10],
    ]),
  );
  const { cell, starts } = fitted(
    fast,
    cold(
      logOf(known, 1, [
        [0, 120, 60],
        [-0.05, 72000, 120],
        [0, 600, 60],
      ]),
    ),
  );
  expect(cell.capacity_Ah / 3).toBeCloseTo(1, 1);
  expect(starts[0]).toBeCloseTo(1, 1);
});

test("a counter of coarse ticks adds no charge", () => {
  const net_Ah = whole.net_Ah!.map((Ah) => Math.round(Ah * 50) / 50);
  expect(netChargeOf(driveOf({ ...whole, net_Ah })).at(-1)).toBeCloseTo(-3, 6);
});

test("a log that stops short of empty says so", () => {
  expect(fitted(cold(logOf(NMC, 1, pulses(5)))).warnings).toEqual([
    expect.stringMatching(/may not reach empty.* 1.5 Ah/),
  ]);
});

test.each<[string, CyclerLog, RegExp]>([
  ["few rows", rowsOf(whole, (row) => row < 5), /5 rows are too few/],
  ["a rest", logOf(NMC, 0.5, [[0, 100, 1]]), /no current flows/],
  ["one current", rowsOf(logOf(NMC, 1, [[-1, 3000, 10]]), (row) => row < 300), /never steps/],
  [
    "one pulse",
    logOf(NMC, 0.5, [
      [0, 10, 1],
      [-1, 10, 1],
      [0, 60, 1],
    ]),
    /too little to give a capacity/,
  ],
  ["the wrong sign", { ...whole, current_A: whole.current_A.map((A) => -A) }, /does not rise with the current/],
  ["millivolts", { ...whole, voltage_V: whole.voltage_V.map((V) => 1000 * V) }, /not that of a working cell/],
  ["gaps and no counter", { ...gapped, net_Ah: undefined }, /no charge counter/],
])("%s gives no cell", (_, log, message) => {
  expect(refusalOf(() => fitted(log))).toMatch(message);
});
