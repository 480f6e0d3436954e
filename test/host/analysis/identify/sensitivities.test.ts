import { expect, test } from "vitest";
import { firstCircuit } from "../../../../host/analysis/identify/circuit.ts";
import { cellOf } from "../../../../host/analysis/identify/circuit-cell.ts";
import { layOut, withValues } from "../../../../host/analysis/identify/circuit-parameters.ts";
import { circuitProblem } from "../../../../host/analysis/identify/circuit-problem.ts";
import type { FitProblem } from "../../../../host/analysis/identify/problem.ts";
import { thermalProblem } from "../../../../host/analysis/identify/thermal-problem.ts";
import { trialOf } from "../../../../host/analysis/identify/trial.ts";
import { runSteps, score } from "../../../../host/experiments/identify/replay.ts";
import { random } from "../random.ts";
import { driving, logOf, NMC } from "./logs.ts";

function predicted(problem: FitProblem, values: Float64Array, withSlopes = false) {
  const [errors, slopes] = [[] as number[], [] as Float64Array[]];
  problem.predict(values, withSlopes, (_, error, __, row) => {
    errors.push(error);
    if (withSlopes) slopes.push(row.slice());
  });
  return { errors, slopes };
}

function expectFiniteDifferences(problem: FitProblem, values: Float64Array): void {
  const { slopes } = predicted(problem, values, true);
  for (const [index, { name, log }] of problem.parameters.entries()) {
    const step = 1e-6 * (log ? values[index]! : 0.1);
    const [up, down] = [step, -step].map((by) => predicted(problem, values.with(index, values[index]! + by)).errors);
    const differences = up!.map((error, row) => (error - down![row]!) / (2 * step));
    const worst = Math.max(...differences.map((slope, row) => Math.abs(slope - slopes[row]![index]!)));
    expect(worst, name).toBeLessThan(1e-4 * Math.max(...differences.map(Math.abs)) + 2e-8 + 2e-15 / step);
  }
}

const drive = trialOf("drive", logOf(NMC, 0.98, driving(0.9, 1)));
const slow = trialOf(
  "slow",
  logOf(NMC, 1, [
    [0, 60, 60],
    [-0.1, 36000, 600],
    [0.1, 18000, 600],
  ]),
);

function roughCircuit(trials = [slow, drive]) {
  const circuit = {
    ...firstCircuit(trials, 0.03),
    activation_kJ_per_mol: [15, 30],
    starts: [0.99937, 0.98123].slice(-trials.length),
  };
  const layout = layOut(circuit, trials, 0.03, false);
  const { uniform } = random(1);
  const values = Float64Array.from(layout.parameters, ({ start, log }) =>
    log ? start * (0.8 + 0.4 * uniform()) : start,
  );
  return { circuit, layout, values };
}

test("the circuit's forward sensitivities are its finite differences", () => {
  const { circuit, layout, values } = roughCircuit();
  expect(circuit.offsets_V[0]).not.toEqual([]);
  const cores_degC = [slow, drive].map(({ steps }) => Float64Array.from(steps, (step) => step.surface_degC || 25));
  expectFiniteDifferences(circuitProblem(circuit, layout, [slow, drive], cores_degC, 0.01), values);
});

test("the circuit that is fitted is the one that the plant runs", () => {
  const trial = trialOf("drive", logOf(NMC, 0.98, driving(0.9, 1)));
  const { circuit, layout, values } = roughCircuit([trial]);
  circuit.capacity_Ah = 3;
  const cell = cellOf("rough", withValues(circuit, layout, values), [trial], NMC.thermal);
  const core_degC = runSteps(cell, trial, 0.98123).core_degC.filter((_, row) => row % 2 === 0);
  const { errors } = predicted(circuitProblem(circuit, layout, [trial], [core_degC], 0.01), values);
  const { time_s, model_V, voltage_V } = score(cell, trial, 0.98123, "fit").traces;
  const rows = trial.steps.filter((step) => step.isMeasured).map((step) => time_s.indexOf(step.time_s));
  expect(Math.max(...rows.map((row, at) => Math.abs(model_V[row]! - voltage_V[row]! - errors[at]!)))).toBeLessThan(
    1e-3,
  );
});

test("the thermal model's forward sensitivities are its finite differences", () => {
  const heat_W = Float64Array.from(drive.steps, ({ mean_A }) => 0.04 * mean_A ** 2);
  expectFiniteDifferences(
    thermalProblem(NMC.thermal, 3, [{ ...drive, start_degC: 30 }], [heat_W]),
    Float64Array.of(2, 11, 50),
  );
});
