import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { type CycleOptions, cycle, InputError } from "../../host/index.ts";
import { scratch } from "../cli.ts";
import { projectWith } from "../library-project.ts";

test("a function controls the current, a signal stops it, and the process is left as it was", async () => {
  const state = () => [process.exitCode, ...["SIGINT", "SIGTERM", "exit"].map((name) => process.listenerCount(name))];
  const before = state();
  const printed = [vi.spyOn(console, "log"), vi.spyOn(console, "error")];
  const stop = new AbortController();
  const result = await cycle({
    out: scratch(),
    period: "500ms",
    signal: stop.signal,
    controller: ({ time_s }) => {
      if (time_s === 18) stop.abort();
      return { current_A: -100 };
    },
  });
  expect(result).toMatchObject({
    status: "interrupted",
    warnings: expect.arrayContaining([expect.stringMatching(/past a limit/)]),
  });
  expect(result.steps[0]?.charge_Ah).toBeCloseTo((-5 * 18) / 3600, 3);
  expect(existsSync(join(result.run, "report.html"))).toBe(true);
  expect([state(), printed.flatMap((spy) => spy.mock.calls)]).toEqual([before, []]);
});

test("a function that throws gives a faulted result, not a rejection", async () => {
  const { status, fault } = await cycle({ out: scratch(), controller: () => Promise.reject(new Error("no luck")) });
  expect([status, fault?.name, fault?.message]).toEqual([
    "faulted",
    "controller-failed",
    expect.stringContaining("no luck"),
  ]);
});

test.each([
  [{ steps: ["Discharge at 1C"], until_soc: 0.5 }, /until_soc is not a known key. Did you mean untilSoc\?/],
  [{ steps: "Rest for 1 s" }, /steps must be a list/],
  [{ steps: ["Rest for 1 s"], soc: 80 }, /--soc/],
  [{ steps: ["Rest for 1 s"], duration: Number.NaN }, /duration must be a finite number/],
  [undefined, /no steps/],
])("%j is refused", async (options, cause) => {
  const error = await cycle(options as CycleOptions).catch((thrown) => thrown);
  expect([error instanceof InputError, error.message]).toEqual([true, expect.stringMatching(cause)]);
});

test("a signal that was aborted beforehand rejects with its reason", async () => {
  await expect(cycle({ steps: ["Rest for 1 s"], signal: AbortSignal.abort("why") })).rejects.toBe("why");
});

test("the example protocol closes its cycles, and the report shows them", async () => {
  const cell = join(scratch(), "cell.json");
  const ocv = { soc: [0, 0.1, 1], V: [2.8, 3.4, 4.2] };
  writeFileSync(cell, JSON.stringify({ format: 1, capacity_Ah: 2, ocv, r0_ohm: 0.03 }));
  const { run, steps } = await cycle({
    out: scratch(),
    protocol: "examples/cycling/ageing.txt",
    cell,
    soc: 0.1,
    duration: "4.5h",
  });
  const [charge, hold, , discharge] = steps.slice(2).map(({ charge_Ah }) => charge_Ah);
  // The discharge ends at an OCV of 3.06 V, and the hold at 4.197 V.
  expect(discharge).toBeCloseTo(-2 * (1 - (0.003 * 0.9) / 0.8 - 0.26 / 6), 1);
  const efficiency = (-100 * discharge!) / (charge! + hold!);
  expect(Math.abs(efficiency - 100)).toBeLessThan(1);
  expect(readFileSync(join(run, "report.html"), "utf8")).toContain(`>${efficiency.toFixed(2)}<`);
});

test("the example script runs from an installed package, and ends by itself", () => {
  const cwd = projectWith("examples/cycling/pulse-resistance.mjs");
  const output = execFileSync(process.execPath, ["pulse-resistance.mjs"], { cwd, encoding: "utf8" });
  const { r0_ohm, rc } = JSON.parse(readFileSync("boards/cells/panasonic-18650pf.json", "utf8"));
  const pairs: { r_ohm: number; tau_s: number }[] = rc;
  const model_ohm = pairs.reduce((sum, { r_ohm, tau_s }) => sum + r_ohm * (1 - Math.exp(-10 / tau_s)), r0_ohm);
  // The OCV also falls, by up to 1.2 V a unit of SOC.
  const extras_ohm = [...output.matchAll(/([\d.]+) mΩ/g)].map(([, value]) => Number(value) / 1000 - model_ohm);
  expect(extras_ohm.map((extra_ohm) => extra_ohm > -0.0005 && extra_ohm < 0.002)).toEqual([true, true, true]);
});
