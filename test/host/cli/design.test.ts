import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { design } from "../../../host/cli/actions/design/design.ts";
import type { DesignFlags } from "../../../host/cli/commands/design.ts";
import { fitAndValidate } from "../../../host/experiments/design/validate.ts";
import { impedanceOf, readCell, socAt } from "../../../host/formats/cell.ts";
import { cellText } from "../../../host/formats/cell-text.ts";
import { readProfile } from "../../../host/formats/profile.ts";
import { comparisonReport } from "../../../host/ui/reports/design-comparison.ts";
import { cellrig, scratch } from "../../cli.ts";
import { fileWith } from "../../files.ts";
import { csvOf, driving, type Hold, logOf, NMC } from "../analysis/identify/logs.ts";

const known = fileWith(cellText(NMC, "a test").text, "known.json");
const shipped = JSON.parse(readFileSync("boards/policies/design.json", "utf8"));
const policyWith = (change: object) => fileWith(JSON.stringify({ ...shipped, ...change }), "policy.json");

test("the shipped policy's profile, run by cycle, gives a new cell's circuit back", async () => {
  const { json, cwd } = await cellrig(["design", "--cell", known, "--out", "p.csv", "--json"]);
  expect(json).toMatchObject({ method: "learned", start_soc: 0.8, start_V: 3.95 });
  expect(json.duration_s).toBeLessThan(6 * 3600);
  expect(Math.min(...Object.values<number>(json.coverage))).toBeGreaterThan(0.6);
  const run = await cellrig(["cycle", "--cell", known, "--profile", "p.csv", "--out", "run", "--json"], { cwd });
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
}, 120_000);

/** The command's action, in this process, which spares its start-up. */
async function write(flags: Partial<DesignFlags>) {
  const [log, error] = (["log", "error"] as const).map((name) => vi.spyOn(console, name).mockImplementation(() => {}));
  const out = join(scratch(), "p.csv");
  try {
    await design({ cell: known, rig: "linear", soc: "0.8", seed: "1", json: true, out, ...flags });
    const warnings = error!.mock.calls.join();
    return { ...JSON.parse(log!.mock.calls.join()), warnings, profile: readProfile(out, {}, expect.fail) };
  } finally {
    vi.restoreAllMocks();
  }
}

test("the random sequence is as long as the learned one, sweeps the cell, and follows its seed", async () => {
  const { duration_s } = await write({});
  const [first, second] = [await write({ method: "random" }), await write({ method: "random", seed: "2" })];
  expect([first.profile.length_s, second.profile.length_s]).toEqual([duration_s, duration_s]);
  expect(first.profile.current_A).not.toEqual(second.profile.current_A);
  expect(first.soc_range).toEqual([expect.closeTo(0.13, 1), expect.closeTo(0.96, 1)]);
});

test("a policy that only rests gets a warning", async () => {
  const layers = [{ activation: "linear", biases: [0, -1, 0], weights: [[0], [0], [0]] }];
  const policy = policyWith({ observations: shipped.observations.slice(0, 1), layers });
  expect((await write({ policy })).warnings).toMatch(/reaches only 0 % of the SOC/);
});

test.each<[Partial<DesignFlags>, RegExp]>([
  [{ method: "traditional" }, /a protocol of steps/],
  [{ out: known, force: true }, /also another file of this command/],
  [{ margin: "50%" }, /--margin: .* from 0 to 0.3/],
  [{ policy: policyWith({ actions: shipped.actions.toReversed() }) }, /level, swing, hold/],
])("%j is refused", (flags, message) => expect(write(flags)).rejects.toThrow(message));
