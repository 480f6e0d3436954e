import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { hasPruTools } from "../boards/simulated-pru.ts";
import { newHome, scratch } from "../cli.ts";
import { cellrigHere } from "../in-process.ts";
import { cellFile, closedForm, hasProgram, score, tableRows } from "../rigs.ts";
import { steadyKernel, watKernel } from "../wat-kernel.ts";
import { desktopCalibration } from "./desktop-calibration.ts";

const CELL = { r0_ohm: 0.09, rc: [{ r_ohm: 0.015, tau_s: 0.001 }] };

describe.skipIf(!(await hasPruTools()))("the PRU, with pru-gcc", () => {
  const env = { CELLRIG_HOME: newHome() };

  it("builds two ELF files that fit, and times the step under saturation", async () => {
    const { status, json, cwd } = await cellrigHere(["build", "eis", "--target", "pru", "--json"], { env });
    expect([status, json.within_budget, json.overruns, json.fault]).toEqual([0, true, 0, null]);
    expect(json.worst_step_cycles).toBeLessThanOrEqual(780);
    expect(json.saturated_frames).toBeGreaterThan(1000);
    expect(readdirSync(cwd)).toEqual(["eis.elf", "eis.firmware.elf"]);
    if (!hasProgram("readelf")) return;
    for (const { file, code_bytes, data_bytes, stack_bytes } of [json, json.firmware]) {
      const listing = spawnSync("readelf", ["-hlSW", file], { cwd, encoding: "utf8" }).stdout;
      const sizeAt = (address: string) =>
        Number(new RegExp(`LOAD +\\S+ ${address} \\S+ \\S+ (\\S+)`).exec(listing)?.[1]);
      expect(listing).toMatch(/TI PRU.*\.resource_table/s);
      expect([sizeAt("0x20000000"), sizeAt("0x00000000") + stack_bytes]).toEqual([code_bytes, data_bytes]);
      expect(Math.max(code_bytes, data_bytes)).toBeLessThanOrEqual(8192);
    }
  });

  const stores = Array.from({ length: 720 }, (_, at) => `(i32.store (i32.const ${4 * at}) (i32.const ${99_991 * at}))`);
  it.each([
    [
      "code",
      watKernel(stores.join("\n"), { manifest: { memory_bytes: 4096 } }),
      /needs (\d+) of 8192 bytes of code.*step/,
    ],
    ["WASM", watKernel(stores.join("\n").repeat(7)), /has (\d+) WASM instructions/],
    ["data", steadyKernel(0, 768), /and (\d+) of 8192 bytes of data.*tables/],
  ])("refuses a kernel with too much %s, with its sizes", async (_, wasm, sizes) => {
    const cwd = scratch();
    writeFileSync(join(cwd, "big.wasm"), wasm);
    const { status, stderr } = await cellrigHere(["build", "big.wasm", "--out", "big.elf"], { cwd, env });
    expect([status, readdirSync(cwd)]).toEqual([2, ["big.wasm"]]);
    expect(Number(sizes.exec(stderr)?.[1])).toBeGreaterThan(8192);
  });

  it("sweeps a 100 mΩ cell within 2 %, with no overrun", async () => {
    const range = ["--from", "100Hz", "--to", "1kHz", "--per-decade", "1"];
    const file = await desktopCalibration("beaglebone", 7);
    const rig = ["--board", "pru-sim", "--cell", cellFile(CELL), "--seed", "7", "--calibration", file];
    const args = ["eis", ...rig, ...range, "--json"];
    const { status, json, stderr, cwd } = await cellrigHere(args, { env });
    expect([status, json.simulated, json.timing.overruns, stderr.includes("warning")]).toEqual([0, true, 0, false]);
    expect(json.timing.worst_step_cycles).toBeLessThanOrEqual(780);
    expect(json.spectra[0].points).toHaveLength(2);
    expect(score(json.spectra[0].points, (frequency_Hz) => closedForm(CELL, frequency_Hz)).rms).toBeLessThan(0.02);
    expect(readFileSync(join(cwd, json.run, "report.html"), "utf8")).toContain("GNU PRU simulator");
  });

  it.each([
    ["short-load", "over-current", 0.002],
    ["host-loss", "host-loss", 0.5],
  ])("ends %s safe, as %s", async (fault, name, within_s) => {
    const cwd = scratch();
    writeFileSync(
      join(cwd, "rig.toml"),
      readFileSync("boards/rigs/boost.toml", "utf8").replace("lease_s = 2", "lease_s = 0.5"),
    );
    const args = ["run", "--kernel", "eis", "--board", "pru-sim", "--rig", "rig.toml", "--duration", "5s", "--json"];
    const { status, json } = await cellrigHere([...args, "--inject", `${fault}@0.1`], { cwd, env });
    expect([status, json.fault.name]).toEqual([3, name]);
    const truth = tableRows(cwd, json.run, "cell-1.truth.csv");
    expect(truth.at(-1)!["Current / A"]).toBe(0);
    expect(truth.findLast((row) => row["Current / A"] !== 0)!["Test Time / s"]! - 0.1).toBeLessThanOrEqual(within_s);
  });
});

it.each([
  [["build", "eis", "--target", "pru"], /needs pru-gcc.*pru-toolchain\.sh/],
  [["eis", "--board", "pru-sim"], /needs pru-gcc.*pru-toolchain\.sh/],
  [["balance", "--board", "pru-sim"], /--board: .*only a boost rig/],
])("without the PRU's tools, %j says what is wrong", async (args, why) => {
  const { status, stderr, cwd } = await cellrigHere(args, { env: { PATH: scratch(), XDG_CACHE_HOME: scratch() } });
  expect([status, readdirSync(cwd), stderr.trim().split("\n")]).toEqual([2, [], [expect.stringMatching(why)]]);
});
