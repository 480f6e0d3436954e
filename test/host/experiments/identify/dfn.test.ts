import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { dfnParameters, withParameters } from "../../../../host/analysis/identify/dfn-parameters.ts";
import type { Estimate } from "../../../../host/analysis/identify/result.ts";
import { trialOf } from "../../../../host/analysis/identify/trial.ts";
import { rms } from "../../../../host/common/numbers.ts";
import { dfnProblem, identifyDfn } from "../../../../host/experiments/identify/dfn.ts";
import { loadCell } from "../../../../host/experiments/load-cell.ts";
import { nca } from "../../../assembly/plant/dfn/cells.ts";
import { scratch } from "../../../cli.ts";
import { cellrigHere } from "../../../in-process.ts";
import { csvOf, type Hold, logOf, pulses } from "../../analysis/identify/logs.ts";

test("the forward sensitivities are the finite differences of whole runs", () => {
  const names = [
    "area_m2",
    "contact_ohm_m2",
    "negative.radius_m",
    "negative.diffusivity_m2_s",
    "negative.rate_energy_J_mol",
    "negative.full_stoichiometry",
    "separator.porosity",
    "positive.rate_constant",
    "positive.film_ohm_m2",
    "electrolyte.transference",
    "electrolyte.diffusivity_m2_s",
  ];
  const holds: Hold[] = [
    [-2, 200, 20],
    [0, 100, 10],
    [1, 100, 10],
  ];
  const trial = trialOf("log", logOf(nca, 0.7, holds));
  const problem = dfnProblem(nca, dfnParameters(nca.dfn, names), [trial]);
  const start = Float64Array.from(problem.parameters, (parameter) => parameter.start);
  const predicted = (values: Float64Array, withSlopes = false) => {
    const rows: { error: number; slopes: number[] }[] = [];
    problem.predict(values, withSlopes, (_, error, __, slopes) => rows.push({ error, slopes: [...slopes] }));
    return rows;
  };
  const forward = predicted(start, true);
  for (const [index, value] of start.entries()) {
    const [above = [], below = []] = [1.001, 0.999].map((factor) => predicted(start.with(index, factor * value)));
    const differences = above.map(({ error }, row) => (error - (below[row]?.error ?? 0)) / (0.002 * value));
    const misses = differences.map((slope, row) => slope - (forward[row]?.slopes[index] ?? 0));
    expect(rms(misses) / rms(differences), problem.parameters[index]?.name).toBeLessThan(0.005);
  }
});

test("three parameters that were moved by 30 % are recovered from noisy data, into a file that --cell reads", async () => {
  const names = ["positive.diffusivity_m2_s", "electrolyte.diffusivity_m2_s", "contact_ohm_m2"];
  const truths = [0.7 * Number(nca.dfn.positive.diffusivity_m2_s), 1.3, 1.3 * nca.dfn.contact_ohm_m2];
  const moved = { ...nca, dfn: withParameters(nca.dfn, names, truths) };
  const cwd = scratch();
  writeFileSync(join(cwd, "log.csv"), csvOf(logOf(moved, 0.95, pulses(6), { noise_V: 0.001 })));
  const options = ["--model", "dfn", "--cell", "nca-18650", "--fit", names.join(), "--out", "mine.json", "--json"];
  const { json, stderr } = await cellrigHere(["identify", "log.csv", ...options], { cwd });
  expect(stderr.split("\n").filter((line) => line !== "" && !line.endsWith("fitting"))).toEqual([]);
  for (const [index, name] of names.entries()) {
    const { value, low, high } = json.parameters.find((estimate: Estimate) => estimate.name === name);
    expect(Math.abs(value / (truths[index] ?? 0) - 1), name).toBeLessThan(0.03);
    expect(Math.abs(value - (truths[index] ?? 0)), name).toBeLessThan(high - low);
  }
  expect(json.files[0].start_soc).toBeCloseTo(0.95, 2);
  expect(json.files[0].rms_V).toBeLessThan(0.0011);
  expect(loadCell(join(cwd, "mine.json"), 1, () => {}).r0_ohm - nca.r0_ohm).toBeCloseTo((0.3 * 0.0025) / 0.0744, 3);
});

test("the fit finds its way from a model that ends long before the log does", () => {
  const truth = 3 * Number(nca.dfn.negative.diffusivity_m2_s);
  const names = ["negative.diffusivity_m2_s"];
  const holds: Hold[] = [
    [-1, 3400, 20],
    [0, 300, 20],
  ];
  const trial = trialOf("log", logOf({ ...nca, dfn: withParameters(nca.dfn, names, [truth]) }, 1, holds));
  expect(logOf(nca, 1, holds, { noise_V: 0 }).voltage_V).toContain(0);
  expect(Number(identifyDfn(nca, names, [trial], { soc: 1 }).cell.dfn?.negative.diffusivity_m2_s) / truth).toBeCloseTo(
    1,
    1,
  );
});

test.each<[string[], RegExp]>([
  [[], /needs --fit.*negative\.radius_m/],
  [["negative.radius"], /Did you mean negative\.radius_m\?/],
  [["positive.ocp_V"], /"positive\.ocp_V" cannot be fitted/],
  [["__proto__.x"], /cannot be fitted/],
])("--fit %j is refused with the choices", (names, message) => {
  expect(() => identifyDfn(nca, names, [])).toThrow(message);
});

test("a cell that is only a circuit is refused", () => {
  expect(() => identifyDfn({ ...nca, dfn: undefined }, ["area_m2"], [])).toThrow(/needs a DFN/);
});
