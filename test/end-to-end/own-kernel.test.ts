// A user's kernel from source to run. All that needs the compiler is in this one file, which loads it once.

import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import iconv from "iconv-lite";
import ts from "typescript";
import { describe, expect, it } from "vitest";
import { type ProjectTest, testProject } from "../../host/cli/actions/test/project.ts";
import { runKernel } from "../../host/experiments/kernel-run/run.ts";
import { type Kernel, loadKernel } from "../../host/toolchain/kernel.ts";
import { newProject } from "../../host/toolchain/new-project.ts";
import { runUnitTests } from "../../host/toolchain/unit-tests.ts";
import { scratch } from "../cli.ts";
import { fileWith } from "../files.ts";
import { cellrigHere } from "../in-process.ts";
import { fullCell, newRun, simulationSpec, tableRows } from "../rigs.ts";
import { simOptions } from "../sim-options.ts";

const IMPORTS = 'import { input, propose, publishRows, RigParameters, rowOf, Static } from "cellrig";\n';
const compile = (source: string) => loadKernel(fileWith(IMPORTS + source, "mine.ts"));

async function runOnSim(kernel: Kernel, duration_s: number, changes = {}, parameters = {}) {
  const { options, warnings } = simOptions(newRun(), await simulationSpec({ kernel, ...changes }));
  return { ...(await runKernel(options, { duration_s, parameters, onProgress: () => {} })), warnings };
}

async function resultsOf(folder: string) {
  const results: ProjectTest[] = [];
  for await (const result of testProject(folder)) results.push(result);
  return results;
}

describe("a kernel that misbehaves ends safe on sim", () => {
  it.each([
    ["trap", "kernel-trap", /unreachable/],
    ["divide-by-zero", "kernel-trap", /divided by zero/],
    ["out-of-bounds", "kernel-trap", /outside its memory/],
    ["endless-loop", "kernel-hang", /did not end/],
    ["full-duty", "output-limit", /was 3000, and 0 to 2220/],
    ["fail", "kernel-failed", /code is 42/],
  ])("%s", async (file, name, why) => {
    const { fault, run } = await runOnSim(await loadKernel(`test/fixtures/kernels/${file}.ts`), 1);
    expect(fault).toMatchObject({ name, message: expect.stringMatching(why) });
    // In the very frame: the 1000th, of 15 µs each.
    expect(fault!.safe_at_s).toBeCloseTo(1000 * 15e-6, 7);
    const currents = tableRows(run, "cell-1.truth.csv").map((row) => row["Current / A"]!);
    expect(Math.min(...currents)).toBeLessThan(-0.4);
    expect(currents.at(-1)).toBeCloseTo(0, 3);
  });
});

describe("a kernel's source", () => {
  it("gives the same binary however it is saved, and wherever", async () => {
    const source = `${IMPORTS}// 15 µs\nexport function step(): void {\n  assert(input(0) > 5);\n}\n`;
    const { hash } = await loadKernel(fileWith(source, "mine.ts"));
    const crlf = source.replaceAll("\n", "\r\n");
    for (const saved of [`\ufeff${crlf}`, iconv.encode(crlf, "utf-16"), iconv.encode(source, "windows-1252")])
      expect((await loadKernel(fileWith(saved, "-my kernel.TS"))).hash).toBe(hash);
  });

  it.each([
    ["export function step(): void {\n  propse(0, 1);\n}", /not compile.\n\nERROR .* 'propse'.*mine\.ts:3:3$/s],
    ["@unmanaged class P { on: bool }\nStatic.parameters<P>();", /P\.on is bool\. Use one of i32/],
    ["@unmanaged class P { gain_µA: i32 }\nStatic.parameters<P>();", /P\.gain_µA .* ASCII/],
    ["@unmanaged class S { n: i32 = 4 }\nStatic.of<S>();", /initial value of S\.n would be ignored/],
    ["class P { n: i32 }\nStatic.parameters<P>();", /P cannot be static.*@unmanaged/],
    ["export const table = memory.data(100000);", /needs more than 65536 bytes/],
    ["export function step(): void { propose(0, <i32>(0.5 * input(0))); }", /step uses floating point/],
  ])("is refused in words: %s", (source, why) => expect(compile(source)).rejects.toThrow(why));
});

describe("cellrig run", () => {
  it("gives a kernel its scales, and logs rows and 64-bit values by name", async () => {
    const kernel = await compile(`
      @unmanaged class P extends RigParameters { every: i32 }
      @unmanaged class T { big: u64; current_mA: i32; mdegC: i32; cycles: i32; per_s: i32; most: i32; step: i32 }
      @unmanaged class Row { mV: i32 }
      const p = Static.parameters<P>();
      const t = Static.telemetry<T>();
      const duty = memory.data(4);
      store<i32>(duty, <i32>(800 * Math.sin(Math.PI / 2)));
      export function step(): void {
        propose(0, load<i32>(duty));
        t.big = u64.MAX_VALUE; t.current_mA = p.current_mA(); t.mdegC = p.temperature_mdegC();
        t.cycles = p.frame_cycles; t.per_s = p.frames_per_s; t.most = p.output_max;
        for (let cell = 0; cell < p.cells; cell++) rowOf<T, Row>(t, cell).mV = p.voltage_mV(cell);
        if (++t.step % p.every === 0) publishRows<T, Row>(t.step > 5000 ? 2 : 1);
      }`);
    const twoCells = { cells: [fullCell(), fullCell()], socs: [0.9, 0.3] };
    const { run, telemetry, telemetry_skipped } = await runOnSim(kernel, 0.25, twoCells, { every: 1000 });
    // 0.25 s is 12500 frames of 20 µs.
    expect(telemetry).toMatchObject({ big: `${2n ** 64n - 1n}`, cycles: 4000, per_s: 50000, most: 2960, step: 12000 });
    const [first, second] = [1, 2].map((cell) => tableRows(run, `cell-${cell}.truth.csv`)[2]!);
    const ratio = (name: string, truth: number) => Number(telemetry[name]) / 1000 / truth;
    expect(ratio("current_mA", first!["Current / A"]!)).toBeCloseTo(1, 1);
    expect(ratio("mdegC", first!["Surface Temperature / degC"]!)).toBeCloseTo(1, 1);
    expect(ratio("mV[0]", first!["Voltage / V"]!)).toBeCloseTo(1, 1);
    expect(ratio("mV[1]", second!["Voltage / V"]!)).toBeCloseTo(1, 1);
    const lines = readFileSync(join(run, "telemetry.csv"), "utf8").split("\n");
    expect(lines[0]).toBe("Test Time / s,big,current_mA,mdegC,cycles,per_s,most,step,mV[0]");
    expect(lines[1]).toMatch(/^0\.02,18446744073709551615,/);
    expect([lines.length - 2, telemetry_skipped]).toEqual([12, 0]);
    expect(tableRows(run, "telemetry-more.csv").map((row) => row["mV[1]"]! > 3000)).toEqual(Array(7).fill(true));

    // Published in every frame: each record is either logged or counted.
    const flood = await runOnSim(kernel, 0.1, {}, { every: 1 });
    expect(flood.warnings).toEqual([expect.stringContaining("Publish less often")]);
    expect(tableRows(flood.run, "telemetry.csv").length + flood.telemetry_skipped).toBe(flood.telemetry.step);
    await expect(async () => runOnSim(kernel, 1, {}, { evry: 1 })).rejects.toThrow(/Did you mean every\?/);
  });
});

describe("a kernel project", () => {
  it("is made, and passes its tests, by the commands alone", async () => {
    const cwd = scratch();
    expect((await cellrigHere(["new", "my sweep"], { cwd })).stdout).toContain("cellrig test 'my sweep'");
    const { status, json } = await cellrigHere(["test", "--json"], { cwd: join(cwd, "my sweep") });
    expect(json.tests.flatMap(({ failures }: ProjectTest) => failures)).toEqual([]);
    expect(json.tests.map(({ kind }: ProjectTest) => kind).join()).toBe("build,unit,unit,unit,rig,rig,rig");
    expect([status, json.passed, json.failed]).toEqual([0, 7, 0]);
  });

  it("shows an editor where the types are", () => {
    const folder = scratch();
    newProject(folder, "plain");
    const { config } = ts.readConfigFile(join(folder, "tsconfig.json"), ts.sys.readFile);
    const { fileNames, options, errors } = ts.parseJsonConfigFileContent(config, ts.sys, folder);
    const problems = [...errors, ...ts.getPreEmitDiagnostics(ts.createProgram(fileNames, options))];
    expect(fileNames).toContain(join(folder, "kernel.spec.ts"));
    expect(problems.map(({ messageText }) => messageText)).toEqual([]);
  });

  it("never replaces a file", () => {
    const folder = scratch();
    writeFileSync(join(folder, "rig-tests.toml"), "mine");
    expect(() => newProject(folder, "sweep")).toThrow(/rig-tests.toml exists/);
    expect(readdirSync(folder)).toEqual(["rig-tests.toml"]);
    expect(() => newProject(join(folder, "rig-tests.toml"), "sweep")).toThrow(/Cannot make a project/);
    expect(readFileSync(join(folder, "rig-tests.toml"), "utf8")).toBe("mine");
  });

  it("passes as the plain template, and says why added tests fail", async () => {
    const folder = scratch();
    newProject(folder, "plain");
    const added = `
      [[test]]
      name = "wrong"
      command = "run"
      duration = 0.4
      expect = { fault = "over-current", from_s = 0.2, current_A = [-2, -1.5], telemetry = { volts = [3, 4], curent_mA = [0, 1] } }
      [[test]]
      name = "real"
      command = "run"
      duration = 1
      board = "./port"`;
    writeFileSync(join(folder, "rig-tests.toml"), added, { flag: "a" });
    const results = await resultsOf(folder);
    expect(results.slice(0, 7).flatMap(({ failures }) => failures)).toEqual([]);
    expect(results.slice(7).map(({ failures }) => failures)).toEqual([
      [
        "expected the fault over-current, got none.",
        expect.stringMatching(/^the true current_A was -(0\.99|1\.00)\d* at \d+ ms; expected -2 to -1.5$/),
        "the telemetry volts has no value in this run; expected 3 to 4",
        "the telemetry curent_mA has no value in this run; expected 0 to 1. Did you mean current_mA?",
      ],
      [expect.stringContaining("tests run only on sim")],
    ]);
    expect(results[7]!.command).toBe(`cellrig run --board sim --duration 0.4 --kernel ${join(folder, "kernel.ts")}`);
    expect(existsSync(join(folder, "runs"))).toBe(false);
  });

  it("fails with the place of an error in its kernel, or of one in its test file", async () => {
    const cwd = scratch();
    newProject(cwd, "plain");
    writeFileSync(join(cwd, "kernel.ts"), "export function step(: void {}");
    const { status, stdout } = await cellrigHere(["test"], { cwd });
    expect([status, stdout]).toEqual([
      2,
      expect.stringMatching(/FAIL {2}builds.*kernel.ts:1:\d+.*0 passed, 1 failed/s),
    ]);
    writeFileSync(join(cwd, "rig-tests.toml"), 'format = 1\n[[test]]\nname = "a"\ncommand = "run"\nduraton = 1');
    await expect(resultsOf(cwd)).rejects.toThrow(/test\[0\].duraton is not a known key. Did you mean duration\?/);
    mkdirSync(join(cwd, "empty"));
    await expect(resultsOf(join(cwd, "empty"))).rejects.toThrow(/There is no .*kernel.ts.*`cellrig new`/);
  });

  it("runs each unit test alone, and says how it failed", async () => {
    const spec = `
      let count = 0;
      describe("a", () => {
        beforeEach(() => { count++; });
        it("differs", () => { log(count); expect(3).toBe(4, "why"); });
        it("is fresh", () => { expect(count).toBe(1); });
        it("traps", () => { count = 1 / (count - 1); });
        it("hangs", () => { while (count > 0) {} });
        throws("does not trap", () => {});
        it("takes a snapshot", () => { expect(1).toMatchSnapshot(); });
      });
      describe("b", () => { afterEach(() => { assert(false, "hook"); }); it("is fresh", () => {}); });`;
    expect(await runUnitTests(fileWith(spec, "a.spec.ts"), 0.5)).toMatchObject([
      { name: "a differs", failures: ["actual 3, expected 4: why"], logs: ["1"] },
      { name: "a is fresh", failures: [] },
      { name: "a traps", failures: ["trapped: divide by zero"] },
      { name: "a hangs", failures: ["it did not end within 0.5 s"] },
      { name: "a does not trap", failures: ["it should have trapped"] },
      { name: "a takes a snapshot", failures: [expect.stringContaining("snapshots are not kept")] },
      { name: "b is fresh", failures: ["hook"] },
    ]);
  });
});
