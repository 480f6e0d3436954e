import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { policyRequest } from "../../host/cli/parse/policy-request.ts";
import { Bench } from "../../host/experiments/bench.ts";
import { resumeCycle } from "../../host/experiments/cycle/resume.ts";
import { linearCalibrationFor } from "../../host/experiments/linear/calibrate.ts";
import { checkPolicy } from "../../host/experiments/policy/program.ts";
import { evaluatePolicy, loadPolicy, policyText, readPolicy } from "../../host/formats/policies/policy.ts";
import { cycle } from "../../host/index.ts";
import { loadKernel } from "../../host/toolchain/kernel.ts";
import { scratch } from "../cli.ts";
import { benchOptions, linearRig } from "../cycling.ts";
import { model, node, saved, tensor } from "../host/formats/policies/onnx/write.ts";
import { cellrigHere } from "../in-process.ts";
import {
  actionsUnlikeDesktop,
  builtInCell,
  charge,
  HOSTILE,
  hardCells,
  hostileTrial,
  policyOf,
  randomLayers,
} from "../policies.ts";
import { hasProgram, newRun, tableRows } from "../rigs.ts";

const folder = scratch();
const cells = hardCells();

describe("the governor", () => {
  it("holds a hot cell just under 35 °C, which the network alone passes", async () => {
    const trial = {
      ...hostileTrial(cells, 4),
      policy: HOSTILE.greedy,
      ambient_degC: 33,
      soc: 0.3,
      duration_s: 450,
      bath: true,
    };
    const { peaks, policy } = await charge(folder, trial);
    expect(peaks.degC).toBeGreaterThan(34.7);
    expect(peaks.degC).toBeLessThan(35);
    expect(policy?.governor?.temperature_limit_s).toBeGreaterThan(200);
    const free = await charge(folder, { ...trial, governed: false, duration_s: 300 });
    expect(free.peaks.degC).toBeGreaterThan(35);
    expect(free.policy?.governor).toBeNull();
  });

  it("keeps every frame within 5 A and 4.2 V when the network flickers on a cold cell", async () => {
    const trial = {
      policy: { ...HOSTILE.flicker, period_s: 2 },
      soc: 0.78,
      until_soc: 1,
      ambient_degC: 5,
      duration_s: 20,
      truth_period_s: 0.005,
    };
    const { peaks, policy } = await charge(folder, trial);
    expect([peaks.A > 4.9, peaks.A < 5, peaks.V > 4.18, peaks.V < 4.2]).toEqual([true, true, true, true]);
    expect(policy?.governor?.voltage_limit_s).toBeGreaterThan(0);
  });

  it("holds the voltage of a DFN whose negative particles are full", async () => {
    const trial = { policy: HOSTILE.greedy, soc: 0.55, ambient_degC: -15, duration_s: 900 };
    expect((await charge(folder, trial)).peaks.V).toBeLessThan(4.2);
  });
});

describe("the thermocouple's calibration", () => {
  it("takes out an offset that shows without a bath", async () => {
    const ambient = async (bath: boolean) =>
      (await charge(folder, { policy: HOSTILE.greedy, seed: 3, duration_s: 1, bath })).actions("ambient_degC")[0]!;
    expect(Math.abs((await ambient(false)) - 25)).toBeGreaterThan(0.2);
    expect(Math.abs((await ambient(true)) - 25)).toBeLessThan(0.1);
  });

  it("is left out, with a warning, if the bead is not in the bath", async () => {
    const { options, warnings } = benchOptions({ rig: linearRig({ reference: { bath_degC: undefined } }) });
    const calibration = await Bench.with(options, "cells", (bench) => {
      // The simulator has its own copy of the rig by now.
      options.rig.reference.bath_degC = 40;
      return linearCalibrationFor(bench as Bench<any>, undefined);
    });
    expect(calibration).not.toHaveProperty("thermocouple_offset_degC");
    expect(warnings).toEqual([expect.stringContaining("left uncalibrated")]);
  });
});

describe("cycle --policy", () => {
  it("runs an ONNX network, logs what it saw and did, and keeps it", async () => {
    // 6 A, less 1 A for each volt.
    const file = saved(model(1, [node("Sub six x y")], [tensor("six", [1], [6])]));
    const { json, cwd, status } = await cellrigHere(["cycle", "--policy", file, "--soc", "0.79", "--json"]);
    expect([status, json.steps[0].ended_by]).toEqual([0, "soc"]);
    expect(json.end_soc).toBeCloseTo(0.8, 4);
    expect(json.policy).toMatchObject({ limits: { max_charge_A: 2.9, max_V: 4.2 }, governor: { interventions: 0 } });
    const rows = tableRows(cwd, json.run, "policy.csv");
    expect(rows).toHaveLength(json.policy.actions);
    for (const row of rows.slice(1)) {
      expect(row["Asked Current / A"]).toBeCloseTo(6 - row["Voltage / V"]!, 4);
      expect(row["Applied Current / A"]).toBeCloseTo(row["Asked Current / A"]!, 2);
    }
    expect(evaluatePolicy(readPolicy(join(cwd, json.run, "policy.json")), { voltage_V: 4 })[0]).toBeCloseTo(2, 6);
    expect(readFileSync(join(cwd, json.run, "report.html"), "utf8")).toContain("The governor cut back 0 of");
  });

  it("starts a built-in policy's own cell from empty, and carries on after a stop", async () => {
    const stop = new AbortController();
    const out = newRun();
    const watch = setInterval(() => existsSync(join(out, "policy.csv")) && stop.abort(), 1);
    const first = await cycle({ policy: "fast-charge", untilSoc: 0.35, out, signal: stop.signal }).finally(() =>
      clearInterval(watch),
    );
    expect([first.status, first.warnings]).toEqual(["interrupted", []]);
    expect(first.start_soc).toBeLessThan(0.01);
    const whole = await resumeCycle(out, { signal: new AbortController().signal, warn() {} });
    expect([whole.status, whole.steps.at(-1)?.ended_by]).toEqual(["complete", "soc"]);
    expect(tableRows(out, "policy.csv")).toHaveLength(whole.policy!.actions);
    const truth = tableRows(out, "cell-1.truth.csv");
    expect(truth.at(-1)!["SOC / 1"]).toBeCloseTo(0.35, 2);
    expect(Math.max(...truth.map((row) => row["Surface Temperature / degC"]!))).toBeLessThan(35);
  });

  it.each([
    [{ soc: 0.9 }, /SOC of 0.\d+, and the charge would end at 0.8/],
    [{ steps: ["Rest for 1 s"] }, /Give it or --step, not both/],
    [{ period: "20ms" }, /from 100 ms/],
    [{ kernel: "cycler" }, /cycler cannot run a policy/],
    [{ policy: undefined, steps: ["Rest for 1 s"], governor: false }, /applies to a policy/],
    [{ policy: saved(policyText(policyOf(randomLayers(1, [90, 90], "relu"))), "big.json") }, /8911 weights/],
  ])("refuses %j", (options, message) =>
    expect(cycle({ policy: "fast-charge", out: newRun(), ...options })).rejects.toThrow(message),
  );

  it("keeps the governor on a port", () =>
    expect(
      policyRequest("fast-charge", { governor: false }, benchOptions({ board: "a-port" }).options),
    ).rejects.toThrow(/simulated board/));

  it("warns of another cell, and of a network that fixed point cannot follow", async () => {
    const { options, warnings } = benchOptions({
      kernel: await loadKernel("policy"),
      cells: [builtInCell("lipo-3000")],
    });
    const chaotic = policyOf(randomLayers(1, Array(12).fill(16), "tanh", 8));
    for (const policy of [loadPolicy("fast-charge", "charge"), chaotic])
      checkPolicy(options, { name: "p", policy, governed: true });
    expect(warnings).toEqual([
      expect.stringMatching(/trained on the cell "nca-18650"/),
      expect.stringMatching(/more than 10 mA/),
    ]);
  });
});

describe.skipIf(!hasProgram("arm-none-eabi-gcc"))("a policy on an emulated Pico, with arm-none-eabi-gcc", () => {
  it("acts as the desktop does, to the bit, and on time", async () => {
    const layers = randomLayers(3, [4, 4], "gelu", 0.5);
    const policy = policyOf(layers, { period_s: 0.1, actions: [{ name: "current_A", low: 0, high: 5 }] });
    const run = await charge(folder, { policy, board: "pico-emu", soc: 0.4, duration_s: 1 });
    expect(new Set(run.actions("asked_A")).size).toBeGreaterThan(5);
    expect([actionsUnlikeDesktop(policy, run), run.timing.overruns]).toEqual([0, 0]);
  });
});
