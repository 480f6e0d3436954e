// Every way in which a cycling run can go wrong ends with no current in the truth file, and with a name.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { Bench } from "../../host/experiments/bench.ts";
import { linearCalibrationFor } from "../../host/experiments/linear/calibrate.ts";
import { cyclerParameters } from "../../host/experiments/linear/cycler-parameters.ts";
import { openLinearAtRest } from "../../host/experiments/linear/rest.ts";
import { nominalCorrections } from "../../host/experiments/linear/scales.ts";
import { start } from "../cli.ts";
import { benchOptions, column, cycle, I, linearRig, STEP, T } from "../cycling.ts";
import { fileWith } from "../files.ts";
import { cellrigHere } from "../in-process.ts";
import { emulated, eventually, hasSocat } from "../pty.ts";
import { fullCell, tableRows } from "../rigs.ts";
import { watKernel } from "../wat-kernel.ts";

function expectSafe({ status, fault, truth, log, steps }: Awaited<ReturnType<typeof cycle>>, name: string) {
  expect([status, fault?.name, steps.at(-1)?.ended_by]).toEqual(["faulted", name, "fault"]);
  expect(
    new Set(
      column(
        truth.filter((row) => row[T] > fault!.safe_at_s! + 1e-6),
        I,
      ),
    ),
  ).toEqual(new Set([0]));
  expect(column(log, T)).toEqual([...new Set(column(log, T))].sort((a, b) => a - b));
  expect(steps.at(-1)!.start_s + steps.at(-1)!.duration_s).toBeCloseTo(fault!.safe_at_s!, 2);
}

describe("a cycling run", () => {
  it.each([
    ["short-load", "over-current", 0.01],
    ["open-sensor", "sensor-fault", 0.01],
    ["reversed-cell", "reversed-cell", 0.01],
    ["board-overheat", "board-over-temperature", 0.01],
    ["overheat", "over-temperature", 0.35],
    ["open-thermocouple", "open-thermocouple", 0.22],
    ["stuck-adc", "stuck-sensor", 0.26],
    ["host-loss", "host-loss", 2],
  ])("ends %s as %s", async (fault, name, within_s) => {
    const step = fault.length % 2 ? "Charge at 2 A for 1 min" : "Discharge at 2 A for 1 min";
    const outcome = await cycle([step], { injections: [{ fault, at_s: 2.3 }] });
    expectSafe(outcome, name);
    expect(outcome.fault!.safe_at_s! - 2.3).toSatisfy((delay_s: number) => delay_s > 0 && delay_s < within_s + 1e-6);
  });

  it.each([
    ["Charge at 1C for 2 h", 0.99, "over-voltage", "Highest Voltage / V", 4.25],
    ["Discharge at 3C for 2 h", 0.01, "under-voltage", "Lowest Voltage / V", 2.5],
  ])("stops '%s' at the cell's limit", async (step, soc, name, label, limit_V) => {
    const outcome = await cycle([step], { cells: [fullCell({ capacity_Ah: 0.5 })], socs: [soc] });
    expectSafe(outcome, name);
    expect(Math.min(...column(outcome.truth, label).map((value_V) => Math.abs(value_V - limit_V)))).toBeLessThan(0.008);
    expect(column(outcome.truth, label).every((value_V) => value_V > 2.492 && value_V < 4.258)).toBe(true);
  });

  it("stops when the board overheats by itself", async () => {
    const outcome = await cycle(["Discharge at 3 A for 1 h"], {
      rig: linearRig({ simulation: { board_K_per_W: 40, board_J_per_K: 3 } }),
    });
    expectSafe(outcome, "board-over-temperature");
    expect(Math.abs(Math.max(...column(outcome.truth, "Board Temperature / degC")) - 85)).toBeLessThan(3);
  });

  it("loses no row or step on a noisy line", async () => {
    const steps = ["Repeat 60 times:", "Charge at 1 A for 0.4 s", "Discharge at 1 A for 0.6 s", "End"];
    const [clean, noisy] = await Promise.all(
      [[], [{ fault: "link-noise", at_s: 0 }]].map((injections) => cycle(steps, { injections })),
    );
    expect([noisy!.status, noisy!.steps.length, noisy!.log]).toEqual(["complete", 120, clean!.log]);
  });

  it("warns when the headroom runs out under way", async () => {
    const cells = [{ ...fullCell({ capacity_Ah: 0.02 }), limits: fullCell().limits }];
    const { status, warnings } = await cycle(["Discharge at 5 A for 7 s"], { cells, socs: [0.55] });
    expect([status, warnings]).toEqual(["complete", [expect.stringContaining("lacked the headroom")]]);
  });
});

describe("at rest", () => {
  it("a reversed cell is named, and the disconnect stays open", async () => {
    const { options } = benchOptions({ injections: [{ fault: "reversed-cell", at_s: 0 }], clearFault: true });
    await Bench.with(options, "cells", async (bench) => {
      const open = () => openLinearAtRest(bench, options.kernel, "cells", nominalCorrections(options.rig));
      // An injection needs one arming to take effect.
      const first = await open();
      await first.set(cyclerParameters(first, nominalCorrections(options.rig)));
      await first.arm();
      await expect(first.until(() => first.time_s > 1)).rejects.toThrow(/reversed-cell/);
      await expect(open()).rejects.toThrow(/backwards. Nothing was energised. \(reversed-cell\)/);
    });
  });

  it.each([
    [{ source_V: 3.7 }, /reads 3.(8|79\d|80\d) V at rest/],
    [{ r_ohm: 0.12 }, /bad-reference.*saw (99|10[01])[.\d]* mΩ/],
  ])("a reference that is not the rig file's %o gives no calibration", async (claimed, message) => {
    const { options } = benchOptions();
    await Bench.with(options, "reference", async (bench) => {
      // The simulator has been built by now, with the true values.
      Object.assign(options.rig.reference, claimed);
      await expect(linearCalibrationFor(bench, undefined)).rejects.toThrow(message);
    });
  });
});

describe("the commands", () => {
  it("run a protocol file, and print its steps", async () => {
    const file = fileWith(
      "# two cycles\nREPEAT 2 TIMES:\n  discharge at 1c for 2 seconds\n  Rest for 1 second\n",
      "p.txt",
    );
    const { status, json, cwd } = await cellrigHere(["cycle", file, "--json"]);
    expect([status, json.status, json.board_time_s]).toEqual([0, "complete", 6]);
    expect(json.steps[2]).toMatchObject({ step: 3, cycle: 2, start_s: 3, duration_s: 2, ended_by: "time" });
    expect(json.steps[2].charge_Ah).toBeCloseTo(-5.8 / 3600, 5);
    const log = tableRows(cwd, json.run, "cell-1.bdf.csv");
    expect([column(log, STEP), "Unix Time / s" in log[0]!]).toEqual([[1, 1, 1, 2, 3, 3, 4], false]);
    expect(readFileSync(join(cwd, json.run, "steps.csv"), "utf8")).toMatch(
      /\n4,2,5,1,0,0,0,0,[\d.]+,0,time,Rest for 1 second\n$/,
    );
  });

  it("keep the step that Ctrl-C cuts short", async () => {
    const { child, output, done } = start(["cycle", "--step", "Charge at 1 A for 1 h", "--realtime", "--json"]);
    await eventually(() => output.stderr.includes("step 1"));
    child.kill("SIGINT");
    const { status, json, cwd } = await done;
    expect([status, json.steps[0].ended_by]).toEqual([130, "interrupt"]);
    expect((3600 * json.steps[0].charge_Ah) / json.steps[0].duration_s).toBeCloseTo(1, 1);
    expect(tableRows(cwd, json.run, "cell-1.truth.csv").at(-1)![I]).toBe(0);
  });

  it("never let a kernel charge and discharge together", async () => {
    const both = watKernel(
      "(i32.store (i32.const 0x140) (i32.const 300)) (i32.store (i32.const 0x144) (i32.const 2000))",
    );
    const args = ["run", "--rig", "linear", "--duration", "1s", "--json", "--kernel", fileWith(both, "both.wasm")];
    const { status, json, cwd } = await cellrigHere(args);
    expect([status, json.fault.name]).toEqual([3, "opposed-outputs"]);
    expect(tableRows(cwd, json.run, "cell-1.truth.csv").at(-1)!["Net Capacity / Ah"]).toBe(0);
  });

  it.skipIf(!hasSocat)("cycle through a serial port, with the wall clock's time in the log", async () => {
    const { hostEnd } = await emulated("--rig", "linear");
    const before_s = Date.now() / 1000;
    const { status, json, cwd } = await cellrigHere([
      "cycle",
      "--board",
      hostEnd,
      "--step",
      "Discharge at 2 A for 1 s",
      "--json",
    ]);
    expect([status, json.simulated]).toEqual([0, true]);
    const last = tableRows(cwd, json.run, "cell-1.bdf.csv").at(-1)!;
    expect(last[I]).toBeCloseTo(-2, 1);
    expect(last["Unix Time / s"]).toSatisfy((time_s: number) => time_s > before_s && time_s < Date.now() / 1000);
  });
});
