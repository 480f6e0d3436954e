import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { uf2Problem } from "../../host/toolchain/pico/uf2-file.ts";
import { newHome, scratch } from "../cli.ts";
import { cellrigHere } from "../in-process.ts";
import { cellFile, closedForm, hasProgram, score } from "../rigs.ts";
import { watKernel } from "../wat-kernel.ts";
import { desktopCalibration } from "./desktop-calibration.ts";

const CELL = { r0_ohm: 0.09, rc: [{ r_ohm: 0.015, tau_s: 0.001 }] };
const TWO_POINTS = ["--from", "100Hz", "--to", "1kHz", "--per-decade", "1", "--json"];
const truth = (frequency_Hz: number) => closedForm(CELL, frequency_Hz);

describe.skipIf(!hasProgram("arm-none-eabi-gcc"))("the Pico, with arm-none-eabi-gcc", () => {
  const env = { CELLRIG_HOME: newHome() };

  it("builds a UF2 file, and times the step under saturation", async () => {
    const { status, json, cwd } = await cellrigHere(["build", "eis", "--target", "pico", "--json"], { env });
    expect([status, json.file, json.within_budget, json.overruns, json.fault]).toEqual([0, "eis.uf2", true, 0, null]);
    expect(json.worst_step_cycles).toBeLessThanOrEqual(780);
    expect(json.saturated_frames).toBeGreaterThan(1000);
    expect(uf2Problem(readFileSync(join(cwd, json.file)))).toBeUndefined();
  });

  it("gives a kernel on the linear rig a tick of 0.5 ms, and not its whole frame", async () => {
    const { json } = await cellrigHere(["build", "cycler", "--target", "pico", "--json"], { env });
    expect([json.budget_cycles, json.within_budget]).toEqual([0.5e-3 * 200e6, true]);
  });

  it("says plainly that a kernel is over budget", async () => {
    const cwd = scratch();
    const division =
      "(i32.store (i32.const 0x780) (i32.div_u (i32.const -1) (i32.or (i32.load (i32.const 0x780)) (i32.const 3))))";
    writeFileSync(join(cwd, "slow.wasm"), watKernel(division.repeat(40)));
    const { status, stdout, stderr } = await cellrigHere(["build", "slow.wasm", "--out", "made/slow.UF2"], {
      cwd,
      env,
    });
    expect([status, existsSync(join(cwd, "made", "slow.UF2"))]).toEqual([0, true]);
    expect(stdout).toMatch(/Over budget by \d+: the worst of 3 steps took \d{4} of 780 cycles/);
    expect(stderr).toContain("overrun");
  });

  it("sweeps a 100 mΩ cell within 2 %, with no overrun", async () => {
    const rig = [
      "--board",
      "pico-emu",
      "--cell",
      cellFile(CELL),
      "--seed",
      "7",
      "--calibration",
      await desktopCalibration("pico", 7, "--rig", "boost-pico"),
    ];
    const args = ["eis", ...rig, ...TWO_POINTS];
    const { status, json, stderr, cwd } = await cellrigHere(args, { env });
    expect([status, json.simulated, json.timing.overruns, stderr.includes("warning")]).toEqual([0, true, 0, false]);
    expect(json.timing.worst_step_cycles).toBeLessThanOrEqual(780);
    expect(json.spectra[0].points).toHaveLength(2);
    expect(score(json.spectra[0].points, truth).rms).toBeLessThan(0.02);
    expect(readFileSync(join(cwd, json.run, "run.json"), "utf8")).toMatch(/"boost-pico"/);
  });

  it("serves one cell", async () => {
    const { status, stderr } = await cellrigHere(["eis", "--board", "pico-emu", "--cells", "2"], { env });
    expect([status, stderr]).toEqual([2, expect.stringMatching(/--cells: .*boost-pico has 3 ADC channels/)]);
  });
});

describe("a signal on one of the RP2040's wide codes", () => {
  // The converter is the plant's, so the desktop runner shows it as well as the emulator, and sooner.
  const flat = (ocv_V: number) =>
    cellFile({ ...CELL, limits: { min_V: 2 }, ocv: { soc: [0, 1], V: [ocv_V - 0.01, ocv_V + 0.01] } });
  it.each([
    ["the current", ["--cell", cellFile(CELL), "--discharge", "1.56A"]],
    ["the voltage", ["--cell", flat(2.765), "--discharge", "1.8A"]],
  ])("is warned of, and sigma covers its error: %s", async (_, more) => {
    const { json, stderr } = await cellrigHere(["eis", "--rig", "boost-pico", ...more, ...TWO_POINTS]);
    const { rms, sigmas } = score(json.spectra[0].points, truth);
    expect(stderr).toContain("wide codes");
    expect(rms).toBeGreaterThan(0.1);
    expect(sigmas).toBeGreaterThan(0.5);
    expect(sigmas).toBeLessThan(1.5);
  });
});

describe("without the ARM compiler", () => {
  const env = { PATH: scratch() };
  it.each([[["build", "eis", "--target", "pico"]], [["eis", "--board", "pico-emu"]]])(
    "%j says what to install",
    async (args) => {
      const { status, stderr, cwd } = await cellrigHere(args, { env });
      expect([status, readdirSync(cwd)]).toEqual([2, []]);
      expect(stderr.trim().split("\n")).toEqual([expect.stringMatching(/install gcc-arm-none-eabi libnewlib/)]);
    },
  );

  it("a kernel is built to WASM, and runs on sim", async () => {
    const { json, cwd } = await cellrigHere(["build", "eis", "--json"], { env });
    expect(json).toMatchObject({ target: "wasm", file: "eis.wasm", bytes: json.wasm_bytes });
    expect((await cellrigHere(["eis", "--kernel", "eis.wasm", ...TWO_POINTS], { cwd, env })).json.status).toBe(
      "complete",
    );
  });
});

it.each([
  [["--target", "esp32"], /--target.*wasm, pico or pru/],
  [["--out", "kernel.ts"], /--out.*ends in \.wasm/],
  [["--target", "pico", "--out", "eis.wasm"], /--out.*ends in \.uf2/],
  [["--out", "taken.wasm"], /cannot be written/],
])("build refuses %j", async (args, why) => {
  const cwd = scratch();
  mkdirSync(join(cwd, "taken.wasm"));
  const { status, stderr } = await cellrigHere(["build", "eis", ...args], { cwd });
  expect([status, stderr, readdirSync(cwd)]).toEqual([2, expect.stringMatching(why), ["taken.wasm"]]);
});
