import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { trainCharge } from "../../../host/cli/actions/train/charge.ts";
import { runTraining } from "../../../host/cli/actions/train/driver.ts";
import { InputError } from "../../../host/common/errors.ts";
import { loadPolicy, readPolicy } from "../../../host/formats/policies/policy.ts";
import { TD3 } from "../../../host/learning/settings.ts";
import { scratch, start } from "../../cli.ts";
import { cellrigHere } from "../../in-process.ts";
import { pendulumTask } from "../learning/pendulum.ts";

test("train charge writes a policy with its command, and a report of five charges", async () => {
  const options = "--cell panasonic-18650pf --seed 3 --steps 300 --max-current 0.9C --until-soc 10% --out p.json";
  const { json, cwd } = await cellrigHere(["train", "charge", ...options.split(" "), "--json"]);
  expect(json).toMatchObject({ status: "complete", file: "p.json", report: "p.html", target_soc: 0.1 });
  expect(json.charges.map(({ on }: { on: string }) => on)).toEqual(["rig", "rig", "rig", "model", "model"]);
  // No limit but the current's is near, so the governor alone is as fast as the rider but for its margin.
  expect(json.charges[3].time_s).toBeCloseTo((0.098 * 3600) / 0.9, 1);
  expect(json.charges[2].time_s / json.charges[3].time_s).toBeCloseTo(1.01, 1);
  expect(readPolicy(join(cwd, "p.json")).command).toBe(`cellrig train charge ${options}`);
  expect(readFileSync(join(cwd, "p.html"), "utf8")).toMatch(/Simulated.*Governor alone.*Learning curve/s);
  expect(existsSync(join(cwd, "p.checkpoint"))).toBe(false);
});

test("Ctrl-C leaves a checkpoint and nothing else", async () => {
  const cwd = scratch();
  const { child, done } = start(["train", "charge", "--out", "p.json", "--json"], { cwd });
  await vi.waitUntil(() => existsSync(join(cwd, "p.checkpoint")), { timeout: 60_000 });
  child.kill("SIGINT");
  expect(await done).toMatchObject({
    status: 130,
    json: { status: "interrupted" },
    stderr: expect.stringMatching(/--resume/),
  });
  expect(readdirSync(cwd)).toEqual(["p.checkpoint"]);
});

test("--resume gives the result of an unbroken training, and a checkpoint is not replaced unasked", async () => {
  const stop = vi.spyOn(await import("../../../host/cli/running/stop-signal.ts"), "stopSignal");
  for (const stream of ["log", "error"] as const) vi.spyOn(console, stream).mockImplementation(() => {});
  vi.spyOn(process.stderr, "write").mockReturnValue(true);
  onTestFinished(() => {
    vi.restoreAllMocks();
    process.exitCode = 0;
  });
  const task = pendulumTask(TD3, 0, { actorLayers: [4], criticLayers: [4], batch: 4, steps: 800, evaluations: 2 });
  async function train(folder: string, more: object, stops = false) {
    const controller = new AbortController();
    stop.mockReturnValue(controller.signal);
    const evaluate: typeof task.evaluate = (actor) => {
      if (stops) controller.abort();
      return task.evaluate(actor);
    };
    const flags = { out: join(folder, "p.json"), cell: "", algorithm: "td3" as const, ...more };
    await runTraining(flags, { ...task, evaluate }, {}, ({ layers, curve }) => ({
      policy: loadPolicy("fast-charge", "charge"),
      report: JSON.stringify([layers, curve]),
      summary: "",
      json: { duration_s: 0, coverage: { voltage: 0, current: 0, soc: 0, reach: 0, frequency: 0 } },
    }));
    return stops ? readdirSync(folder) : readFileSync(join(folder, "p.html"), "utf8");
  }
  const folder = scratch();
  expect(await train(folder, {}, true)).toEqual(["p.checkpoint"]);
  await expect(train(folder, {})).rejects.toThrow(/Add --resume/);
  await expect(train(folder, { resume: true, seed: "2" })).rejects.toThrow(/same seed/);
  const resumed = await train(folder, { resume: true });
  expect(await train(scratch(), {})).toBe(resumed);
  expect(await train(folder, { force: true, algorithm: "ddpg" })).not.toBe(resumed);
});

test.each([
  [{ out: "old.json" }, /already exists.*--force/],
  [{ resume: true as const }, /there is no .*p\.checkpoint/],
  [{ steps: "1e9" }, /--steps: .* whole number/],
  [{ untilSoc: "80" }, /--until-soc: .* 80%/],
  [{ maxCurrent: "3C" }, /--max-current: .* is above the 5 /],
  [{ maxTemperature: "26" }, /no room to warm up/],
  [{ maxVoltage: "3.8" }, /never gets there/],
  [{ maxCurrent: "50mA" }, /takes over 12 h/],
])("%j is refused before any training", async (options, message) => {
  const folder = scratch();
  writeFileSync(join(folder, "old.json"), "kept");
  const flags = { out: "p.json", cell: "nca-18650", algorithm: "td3" as const, ...options };
  const error = await trainCharge({ ...flags, out: join(folder, flags.out) }).catch((thrown) => thrown);
  expect([error instanceof InputError, error.message]).toEqual([true, expect.stringMatching(message)]);
  expect(readdirSync(folder)).toEqual(["old.json"]);
});

test("train design writes a policy from which design writes the profile that was reported", async () => {
  const options = "--cell panasonic-18650pf --seed 2 --steps 100 --out p.json";
  const { json, cwd } = await cellrigHere(["train", "design", ...options.split(" "), "--json"]);
  expect(json).toMatchObject({ status: "complete", file: "p.json", report: "p.html" });
  expect(readPolicy(join(cwd, "p.json")).command).toBe(`cellrig train design ${options}`);
  const designed = await cellrigHere(["design", "--policy", "p.json", "--out", "p.csv", "--json"], { cwd });
  expect(designed.json).toMatchObject({ duration_s: json.duration_s, coverage: json.coverage });
});
