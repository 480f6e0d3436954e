import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { describe, expect, it } from "vitest";
import { Law } from "../../assembly/sdk/balance/layout.ts";
import { InputError } from "../../host/common/errors.ts";
import { mean, peakToPeak } from "../../host/common/numbers.ts";
import { runBalance } from "../../host/experiments/balance/balance.ts";
import { characterize } from "../../host/experiments/balance/characterize.ts";
import { runVoltageSteps } from "../../host/experiments/balance/voltage-steps.ts";
import { runBuckCalibration } from "../../host/experiments/buck/calibrate.ts";
import { runKernel } from "../../host/experiments/kernel-run/run.ts";
import { ocvAt, readCell } from "../../host/formats/cells/cell.ts";
import { loadLaw } from "../../host/toolchain/law.ts";
import { balanceRequest, buckOptions, cellFlags, lastRows, paperCells } from "../buck.ts";
import { scratch } from "../cli.ts";
import { cellrigHere } from "../in-process.ts";
import { tableRows } from "../rigs.ts";

const SOCS = [0.9, 0.8, 0.7, 0.6];

describe("cellrig balance", () => {
  it("balances four cells, and leaves their files and a report", async () => {
    const cells = cellFlags(paperCells(4, 0.01));
    const flags =
      "--soc 0.9,0.8,0.7,0.6 --power 4.5W --law consensus --broken-link 4-1 --until-soc 0.45 --out run --json";
    const { status, json, cwd } = await cellrigHere(["balance", ...cells, ...flags.split(" ")]);
    expect([status, json.status, json.fault]).toEqual([0, "complete", null]);
    const run = join(cwd, "run");
    const [truth, logged] = [lastRows(run, "truth"), lastRows(run, "bdf")];
    const socs = truth.map((row) => row["SOC / 1"]!);
    expect(peakToPeak(socs)).toBeLessThan(0.03);
    expect(Math.abs(mean(socs) - 0.45)).toBeLessThan(0.01);
    for (const cell of socs.keys()) {
      expect(Math.abs(json.soc[cell] - socs[cell]!)).toBeLessThan(0.02);
      expect(logged[cell]!["Net Capacity / Ah"]! / truth[cell]!["Net Capacity / Ah"]!).toBeCloseTo(1, 2);
    }
    const powers_W = tableRows(run, "load.truth.csv").slice(3, -3);
    expect(Math.max(...powers_W.map((row) => Math.abs(row["Power / W"]! / 4.5 - 1)))).toBeLessThan(0.02);
    const page = readFileSync(join(run, "report.html"), "utf8");
    for (const text of ["Spread of SOC", "Power by branch", "Estimated less true SOC", "Simulated"])
      expect(page).toContain(text);
    expect(Number(/Final spread, true<\/dt><dd>([\d.]+)/.exec(page)?.[1])).toBeCloseTo(100 * peakToPeak(socs), 1);
  });

  it("gives the same bytes for the same seed, and keeps to --duration", async () => {
    const runs = await Promise.all(
      [1, 1, 2].map(async (seed) => runBalance(await buckOptions(SOCS, { seed }), balanceRequest({ duration_s: 1 }))),
    );
    const [a, b, other] = runs.map(({ run }) => readFileSync(join(run, "cell-1.bdf.csv"), "utf8"));
    expect(a).toBe(b);
    expect(a).not.toBe(other);
    expect(Math.abs(runs[0]!.board_time_s - 1.1)).toBeLessThan(0.11);
  });

  it("steps one cell through the paper's voltages within 20 ms, with under 5 % of overshoot", async () => {
    const levels_V = [0.5, 1, 1.5, 2, 0.5];
    const { run, steps } = await runVoltageSteps(await buckOptions([0.7], { cells: paperCells(1), seed: 3 }), {
      levels_V,
      dwell_s: 0.1,
      calibrationFile: undefined,
    });
    expect(steps.map(({ voltage_V }) => voltage_V)).toEqual(levels_V);
    const truth = tableRows(run, "load.truth.csv");
    for (const [index, { voltage_V, at_s, settle_s }] of steps.entries()) {
      const rows = truth.filter((row) => row["Test Time / s"]! > at_s && row["Test Time / s"]! < at_s + 0.09);
      const errors_V = rows.map((row) => row["Voltage / V"]! - voltage_V);
      const settled_s =
        rows[errors_V.findLastIndex((error_V) => Math.abs(error_V) > 0.02 * voltage_V) + 1]!["Test Time / s"]! - at_s;
      expect(settled_s).toBeLessThan(0.0201);
      expect(Math.abs(settle_s! - settled_s)).toBeLessThan(0.0041);
      expect(Math.max(...errors_V.map((error_V) => error_V / (voltage_V - (levels_V[index - 1] ?? 0))))).toBeLessThan(
        0.05,
      );
    }
  });

  it("runs the example law, which brings the cells to its goal together", async () => {
    const options = await buckOptions(SOCS, { kernel: await loadLaw(resolve("examples/law/law.ts")) });
    const { run } = await runBalance(options, balanceRequest({ until_soc: 0.595 }));
    // Half-way there, each has lost half of its lead over 0.44.
    for (const [cell, row] of lastRows(run, "truth").entries())
      expect(Math.abs(row["SOC / 1"]! - (SOCS[cell]! + 0.44) / 2)).toBeLessThan(0.01);
  });

  it("points at the line of a mistake in a law", async () => {
    const path = join(scratch(), "my law.ts");
    writeFileSync(path, "export const gain = 3;\n");
    await expect(loadLaw(path)).rejects.toThrow("has no law");
    writeFileSync(
      path,
      'import { Pack } from "cellrig/balance";\nexport function law(branch: i32, pack: Pack): i32 {\n  return pack.sock(branch);\n}',
    );
    await expect(loadLaw(path)).rejects.toThrow(`${path}:3:`);
  });

  it("lets `run` drive the balance kernel by its parameters", async () => {
    const parameters = { load_mW: 2000n };
    const { run } = await runKernel(await buckOptions(SOCS), { duration_s: 1, parameters, onProgress: () => {} });
    expect(tableRows(run, "load.truth.csv")[8]!["Power / W"]).toBeCloseTo(2, 1);
  });
});

describe("faults on the buck rig", () => {
  it.each([
    ["short-load", "over-current", 0.006],
    ["open-sensor", "sensor-fault", 0.006],
    ["overheat", "over-temperature", 0.2],
    ["host-loss", "host-loss", 2.01],
  ])("%s ends in %s, with every branch off", async (fault, name, within_s) => {
    const outcome = await runBalance(
      await buckOptions(SOCS, { injections: [{ fault, at_s: 1 }] }),
      balanceRequest({ duration_s: 9 }),
    );
    expect([outcome.status, outcome.fault?.name]).toEqual(["faulted", name]);
    expect(outcome.fault!.safe_at_s! - 1).toBeGreaterThan(0);
    expect(outcome.fault!.safe_at_s! - 1).toBeLessThanOrEqual(within_s);
    for (const row of lastRows(outcome.run, "truth")) expect(Math.abs(row["Current / A"]!)).toBeLessThan(0.02);
  });

  it("finds a short at a power too low to trip a current limit", async () => {
    const options = await buckOptions(SOCS, { injections: [{ fault: "short-load", at_s: 1 }] });
    const { fault } = await runBalance(
      options,
      balanceRequest({ power_W: 0.2, law: { name: "", number: Law.Proportional }, duration_s: 2 }),
    );
    expect(fault?.message).toContain("it is shorted");
    expect(fault!.safe_at_s).toBeLessThan(1.007);
  });

  it("loses nothing to link noise", async () => {
    const options = await buckOptions(SOCS, { injections: [{ fault: "link-noise", at_s: 0 }] });
    const { status, run } = await runBalance(options, balanceRequest({ duration_s: 20 }));
    expect(status).toBe("complete");
    expect(
      lastRows(run, "bdf")[0]!["Net Capacity / Ah"]! / lastRows(run, "truth")[0]!["Net Capacity / Ah"]!,
    ).toBeCloseTo(1, 2);
  });

  it("goes on without a branch that drops out, and stops when too few are left", async () => {
    const warnings: string[] = [];
    const injections = [1, 2, 3].map((at_s) => ({ fault: "drop-branch", at_s }));
    const options = await buckOptions([0.8, 0.8, 0.8, 0.5], {
      injections,
      warn: (text: string) => warnings.push(text),
    });
    const { fault, branches } = await runBalance(options, balanceRequest({ duration_s: 9 }));
    expect(branches).toEqual(["dropped-out", "dropped-out", "dropped-out", "live"]);
    expect(warnings).toHaveLength(3);
    expect(fault).toMatchObject({ name: "load-lost", message: expect.stringContaining("1 of 4 branches") });
    expect(fault!.at_s).toBeGreaterThan(3.9);
  });
});

describe("what the rig cannot do is refused before it is energised", () => {
  it.each([
    [SOCS, { power_W: 20 }, /--power: 20 W is more than .* Give [67]\.\d+ W at most/],
    [SOCS, { power_W: 0.001 }, /too little/],
    [SOCS, { until_soc: 0.8 }, /mean SOC is 0\.7\d+, which is not above 0\.8/],
    [SOCS, { until_soc: 0 }, /only down to a mean SOC of 0\.0\d/],
    [[0.9, 0, 0.9, 0.9], {}, /cell 2's voltage reads .* empty/],
  ])("%j with %j", async (socs, changes, message) => {
    const options = await buckOptions(socs);
    if (socs.includes(0)) options.cells[1]!.limits.min_V = 3.2;
    const attempt = runBalance(options, balanceRequest(changes));
    await expect(attempt).rejects.toThrow(InputError);
    await expect(attempt).rejects.toThrow(message);
    expect(existsSync(options.out)).toBe(false);
  });

  it.each([
    ["balance --law concensus", "Did you mean consensus?"],
    ["balance --law consensus --broken-link 1-3", "not a link of the ring"],
    ["balance --voltage 1,2 --power 3W", "no place beside --voltage"],
    ["balance --soc 0.9 --until-soc 0.45", "only down to a mean SOC of 0.7"],
    ["balance --kernel eis", "not a balance kernel"],
    ["characterize --save .", "nothing is overwritten"],
  ])("%s", async (line, message) => {
    const { status, stderr } = await cellrigHere(line.split(" "));
    expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
  });
});

it("calibrates every channel to within the reference's tolerance, and uses what it stored", async () => {
  const options = await buckOptions(SOCS, { seed: 21 });
  const { calibration } = await runBuckCalibration(options);
  expect(Math.max(...calibration!.gains.map((gain) => Math.abs(gain - 1)))).toBeGreaterThan(0.005);
  const even = await buckOptions([0.8, 0.8, 0.8, 0.8], { seed: 21, cells: paperCells() });
  const { run } = await runBalance(even, balanceRequest({ duration_s: 2 }));
  expect(JSON.parse(readFileSync(join(run, "run.json"), "utf8")).calibration).toEqual(calibration);
  for (const cell of [1, 2, 3, 4]) {
    const [read, real] = ["bdf", "truth"].map((kind) => tableRows(run, `cell-${cell}.${kind}.csv`).slice(5, 18));
    const ratio = (label: string) => mean(read!.map((row) => row[label]!)) / mean(real!.map((row) => row[label]!));
    expect(Math.abs(ratio("Voltage / V") - 1)).toBeLessThan(0.0007);
    expect(Math.abs(ratio("Current / A") - 1)).toBeLessThan(0.002);
  }
});

describe("cellrig characterize", () => {
  it("saves a cell file that matches the simulated cell", async () => {
    const real = { ...paperCells(1, 0.02)[0]!, rc: [{ r_ohm: 0.04, tau_s: 4 }] };
    const { status, json, cwd } = await cellrigHere([
      "characterize",
      ...cellFlags([real]),
      "--discharge",
      "0.5A",
      "--save",
      "mine.json",
      "--json",
    ]);
    expect([status, json.file]).toEqual([0, "mine.json"]);
    const found = readCell(join(cwd, "mine.json"));
    expect(Math.abs(found.r0_ohm / 0.142 - 1)).toBeLessThan(0.02);
    expect(Math.abs(found.rc[0]!.r_ohm / 0.04 - 1)).toBeLessThan(0.05);
    expect(Math.abs(found.rc[0]!.tau_s / 4 - 1)).toBeLessThan(0.1);
    // The cut-off, 40 mV above the limit, leaves about 1 % in the cell.
    const share = found.capacity_Ah / real.capacity_Ah;
    expect(Math.abs(share - 0.985)).toBeLessThan(0.01);
    for (let soc = 0.02; soc <= 1; soc += 0.02) {
      expect(Math.abs(ocvAt(found, soc) - ocvAt(real, 1 - share * (1 - soc)))).toBeLessThan(0.005);
    }
  });

  it("finds no RC pair in a cell that has none, and gives no cell after a fault", async () => {
    const asked = { discharge_A: 0.5, calibrationFile: undefined, onProgress: () => {} };
    const { cell } = await characterize(await buckOptions([1]), asked);
    expect(cell).toMatchObject({ rc: [], r0_ohm: expect.closeTo(0.142, 2) });
    const cut = await characterize(await buckOptions([1], { injections: [{ fault: "drop-branch", at_s: 1 }] }), asked);
    expect([cut.fault?.name, cut.cell]).toEqual(["load-lost", null]);
  });
});
