import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { sum } from "../../../host/common/numbers.ts";
import * as plans from "../../../host/experiments/design/plan.ts";
import { fitAndValidate } from "../../../host/experiments/design/validate.ts";
import { impedanceOf, readCell, socAt } from "../../../host/formats/cells/cell.ts";
import { cellText } from "../../../host/formats/cells/cell-text.ts";
import { readProfile } from "../../../host/formats/protocols/profile.ts";
import { comparisonReport } from "../../../host/ui/reports/design-comparison.ts";
import { fileWith } from "../../files.ts";
import { cellrigHere } from "../../in-process.ts";
import { csvOf, driving, type Hold, logOf, NMC } from "../analysis/identify/logs.ts";

const known = fileWith(cellText(NMC, "a test").text, "known.json");
const shipped = JSON.parse(readFileSync("boards/policies/design.json", "utf8"));
const policyWith = (change: object) => fileWith(JSON.stringify({ ...shipped, ...change }), "policy.json");
const design = (...args: string[]) => cellrigHere(["design", "--cell", known, "--out", "p.csv", "--json", ...args]);

test("the shipped policy's profile, run by cycle, gives a new cell's circuit back", async () => {
  const { json, cwd } = await design();
  expect(json).toMatchObject({ method: "learned", start_soc: 0.8, start_V: 3.95 });
  expect(json.duration_s).toBeLessThan(6 * 3600);
  expect(Math.min(...Object.values<number>(json.coverage))).toBeGreaterThan(0.6);
  const run = await cellrigHere(["cycle", "--cell", known, "--profile", "p.csv", "--out", "run", "--json"], { cwd });
  expect(run.json).toMatchObject({ status: "complete", board_time_s: json.duration_s });
  expect(run.stderr).not.toMatch(/warning/);

  // No warmer than the experiment: beyond that the fit assumes a real cell's activation energy, and this one has none.
  const holds = driving(0.55, 5).map(([rate_C, duration_s]): Hold => [rate_C / 4, 4 * duration_s, 2]);
  const drive = fileWith(csvOf(logOf(NMC, 0.8, holds, { noise_V: 0 })));
  const { text, ...scores } = fitAndValidate("learned", join(cwd, "run/cell-1.bdf.csv"), drive);
  expect(scores.drive.mae_V).toBeLessThan(0.001);
  const found = readCell(fileWith(text, "found.json"));
  expect(found.rc).toHaveLength(2);
  expect(found.r0_ohm / NMC.r0_ohm).toBeCloseTo(1, 1);
  const real_ohm = [found, NMC].map((cell) => impedanceOf(cell, 0.01, socAt(cell, 3.7)).re);
  expect(real_ohm[0]! / real_ohm[1]!).toBeCloseTo(1, 1);

  const page = comparisonReport("<b>cell", "ftp.csv", [{ ...json, ...scores }]);
  expect(page).toContain("Experiments for &lt;b&gt;cell");
  expect(page).toContain(`${(1e3 * scores.drive.mae_V).toFixed(2)} mV`);
});

async function write(...args: string[]) {
  const { json, cwd } = await design(...args);
  return { ...json, profile: readProfile(join(cwd, "p.csv"), {}, expect.fail) };
}

test("the random sequence is as long as the learned one, sweeps the cell, and follows its seed", async () => {
  const { duration_s } = await write();
  const [first, second] = [await write("--method", "random"), await write("--method", "random", "--seed", "2")];
  expect([first.profile.length_s, second.profile.length_s]).toEqual([duration_s, duration_s]);
  expect(first.profile.current_A).not.toEqual(second.profile.current_A);
  expect(first.soc_range).toEqual([expect.closeTo(0.13, 1), expect.closeTo(0.96, 1)]);
});

test("a policy that only rests gets a warning", async () => {
  const layers = [{ activation: "linear", biases: [0, -1, 0], weights: [[0], [0], [0]] }];
  const policy = policyWith({ observations: shipped.observations.slice(0, 1), layers });
  expect((await design("--policy", policy)).stderr).toMatch(/reaches only 0 % of the SOC/);
});

test.each([
  ["--method", ["traditional"], /a protocol of steps/],
  ["--out", [known, "--force"], /also another file of this command/],
  ["--margin", ["50%"], /--margin: .* from 0 to 0.3/],
  ["--policy", [policyWith({ actions: shipped.actions.toReversed() })], /level, swing, hold/],
])("a bad %s is refused", async (option, values, message) => {
  expect(await design(option, ...values)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
});

test("--compare runs and fits every method, and scores each on one drive cycle", async () => {
  // The real plans take days of board time. These are a protocol and two profiles of half an hour.
  const pulses = (rest_s: number) =>
    [
      [-6, 200],
      [0, rest_s],
      [3, 60],
      [-6, 400],
      [0, rest_s],
      [-6, 400],
      [0, rest_s],
    ].map(([rate, length_s]) => [rate! / 2, length_s!] as const);
  const planOf = vi.spyOn(plans, "planOf").mockImplementation((method) => {
    const holds = pulses({ learned: 200, random: 250, traditional: 300 }[method]);
    const ends_s = holds.map((_, at) => sum(holds.slice(0, at + 1).map(([, length_s]) => length_s)));
    const duration_s = ends_s.at(-1)!;
    const steps = holds.map(
      ([A, s]) => `${A ? `${A > 0 ? "Charge" : "Discharge"} at ${Math.abs(A)} A` : "Rest"} for ${s} s`,
    );
    if (method === "traditional") return { text: steps.join("\n"), duration_s };
    const rows = [0, ...ends_s].map((time_s, at) => `${time_s},${holds[at]?.[0] ?? 0}`);
    return { text: ["Test Time / s,Current / A", ...rows].join("\n"), duration_s, soc_range: [0.4, 0.8] };
  });
  onTestFinished(() => planOf.mockRestore());
  const speeds = fileWith("Time / s,Speed / km/h\n0,90\n100,90\n130,80\n220,80\n");
  const { status, json, cwd } = await design("--compare", speeds, "--out", "all");
  expect([status, json.folder, json.simulated]).toEqual([0, "all", true]);
  expect(json.methods).toMatchObject([
    { method: "learned", duration_s: 1660 },
    { method: "random", duration_s: 1810 },
    { method: "traditional", duration_s: 1960 },
  ]);
  for (const { method, fit_mae_V, mae_V, rms_V, max_error_V } of json.methods) {
    expect(readCell(join(cwd, "all", `${method}.json`)).r0_ohm / NMC.r0_ohm).toBeCloseTo(1, 0);
    expect([fit_mae_V < 0.003, mae_V <= rms_V, rms_V <= max_error_V]).toEqual([true, true, true]);
    expect(readFileSync(join(cwd, json.report), "utf8")).toContain(`${(1e3 * mae_V).toFixed(2)} mV`);
  }
});
