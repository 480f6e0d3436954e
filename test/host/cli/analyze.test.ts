import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseHTML } from "linkedom";
import { expect, test } from "vitest";
import { fitOptions } from "../../../host/cli/actions/analyze/fit-options.ts";
import { scratch } from "../../cli.ts";
import { fileWith, refusalOf } from "../../files.ts";
import { cellrigHere } from "../../in-process.ts";
import { type Row, sampleFolder, spectrumOf } from "../ui/sample-folder.ts";

const cell = (r0_ohm: number, r1_ohm: number) => spectrumOf(r0_ohm, [[r1_ohm, 0.02]], 1e-7);
const csv = (...sweeps: Row[][]) => `f/Hz,re/ohm,im/ohm,sigma\n${sweeps.flat().join("\n")}\n`;
const pointsOf = (rows: Row[]) => rows.map(([frequency_Hz, re_ohm, im_ohm]) => ({ frequency_Hz, re_ohm, im_ohm }));

test("--read-only gives each sweep's file and points alone, and a bad file does not stop the rest", async () => {
  const sweeps = [cell(0.02, 0.01), cell(0.03, 0.01).reverse()];
  const file = fileWith(csv(...sweeps));
  const { status, json, stderr } = await cellrigHere(["analyze", "missing.csv", file, "--read-only", "--json"]);
  expect(json).toEqual({
    spectra: sweeps.map((rows) => ({ file, points: pointsOf(rows) })),
    errors: [{ file: "missing.csv", message: expect.stringMatching(/no such file/) }],
  });
  expect([status, stderr]).toEqual([2, expect.stringMatching(/^error: missing.csv: /)]);
});

test("a batch of files and a run gives one table and one report, in which names stay text", async () => {
  const cwd = scratch();
  const name = "=1+1,<img src=x>.csv";
  writeFileSync(join(cwd, name), csv(cell(0.022, 0.015)));
  writeFileSync(join(cwd, "fresh.csv"), csv(cell(0.02, 0.01)));
  writeFileSync(join(cwd, "bad.csv"), "<b>nothing</b>");
  const run = sampleFolder(scratch(), { spectra: [cell(0.03, 0.01), cell(0.02, 0.01).slice(0, 2)], rows: 2 });
  const outputs = ["--csv", "table.csv", "--report", "report.html", "--json"];
  const { status, json } = await cellrigHere(
    ["analyze", name, "bad.csv", run, "--reference", "fresh.csv", ...outputs],
    {
      cwd,
    },
  );
  expect(status).toBe(2);
  expect(json.spectra.map(({ file }: any) => file)).toEqual([
    name,
    ...[1, 2].map((n) => join(run, `cell-${n}.spectrum.csv`)),
  ]);
  expect(
    json.spectra.map(({ health }: any) => [health.ohmic_change, health.charge_transfer_change]).slice(0, 2),
  ).toEqual([
    [expect.closeTo(0.1, 2), expect.closeTo(0.5, 2)],
    [expect.closeTo(0.5, 2), expect.closeTo(0, 2)],
  ]);

  const [{ kk, fit, drt }, , short] = json.spectra;
  expect([kk.valid, fit.parameters.R0, fit.parameters.R1]).toEqual([
    true,
    expect.closeTo(0.022, 4),
    expect.closeTo(0.015, 4),
  ]);
  expect(drt.peaks).toEqual([expect.objectContaining({ tau_s: expect.closeTo(0.02, 2) })]);
  expect([short.points.length, short.kk, short.fit, short.drt]).toEqual([2, null, null, null]);

  const lines = readFileSync(join(cwd, "table.csv"), "utf8").trimEnd().split("\n");
  expect(lines).toHaveLength(5);
  expect(lines[1]).toMatch(/^"'=1\+1,<img src=x>.csv",1,41,valid,/);
  expect(lines[4]).toMatch(/^bad.csv,+"?bad.csv: /);

  const { document } = parseHTML(readFileSync(join(cwd, "report.html"), "utf8"));
  const text = (selector: string) => document.querySelector(selector)?.textContent;
  expect(document.querySelector("img")).toBeNull();
  expect(text("#results tbody tr")).toContain(name);
  expect(text("#results tbody tr")).toContain("10.0");
  expect(text(".notice")).toContain("bad.csv");
  expect([text("#spectrum-1 .stamp"), text("#spectrum-2 .stamp")]).toEqual([undefined, "simulated"]);
});

test("--circuit, --fix and --bounds reach the fit, and a single spectrum's parameters are printed", async () => {
  const options = ["--circuit", "L0-R0-p(R1,C1)", "--fix", "r0=20mohm", "--bounds", "C1=:1.5", "--start", "R1=0.02"];
  const { status, stdout, stderr } = await cellrigHere(["analyze", fileWith(csv(cell(0.02, 0.01))), ...options]);
  expect(status).toBe(0);
  expect(stdout).toMatch(/R0 +0.020000 +0.0 +Ω\n.*\n +C1 +1.5000 /);
  expect(stderr).toMatch(/C1 ended on its bound/);
});

test.each([
  [{ circuit: "R0-p(R1" }, /^--circuit: .*expected/],
  [{ fix: ["R0=1"] }, /^--fix: .*needs a circuit/],
  [{ circuit: "R0", start: ["R1=1"] }, /^--start: .*no parameter R1/],
  [{ circuit: "R0", fix: ["R0"] }, /^--fix: "R0" does not start/],
  [{ circuit: "R0", fix: ["R0=1", "r0=2"] }, /given twice/],
  [{ circuit: "C0", fix: ["C0=1,000"] }, /not a plain number/],
  [{ circuit: "R0", bounds: ["R0=1"] }, /^--bounds: .*LOW:HIGH/],
  [{ circuit: "R0", bounds: ["R0=1:2"], fix: ["R0=3"] }, /^--fix: R0 cannot be 3/],
])("%j is refused", (options, message) => {
  expect(refusalOf(() => fitOptions(options))).toMatch(message);
});

test("a bad reference is refused before anything is written", async () => {
  const { status, stderr, cwd } = await cellrigHere([
    "analyze",
    fileWith(csv(cell(1, 1))),
    "--reference",
    "x",
    "--csv",
    "t",
  ]);
  expect([status, stderr, existsSync(join(cwd, "t"))]).toEqual([2, expect.stringMatching(/--reference: x: /), false]);
});

test("the table names the reference, marks a bound, and gives a large change as a factor", async () => {
  const [fresh, aged] = [fileWith(csv(cell(0.02, 0.01))), fileWith(csv(cell(0.022, 0.01)))];
  const slow = fileWith(csv(cell(0.5, 0.4).filter(([frequency_Hz]) => frequency_Hz < 100)));
  const { stdout } = await cellrigHere(["analyze", fresh, aged, slow, "--circuit", "L0-R0-p(R1,C1)"]);
  expect(stdout.split("\n").slice(2, 5)).toEqual([
    expect.stringMatching(/ 22(\.\d+)? mΩ +\+10\.0 % /),
    expect.stringMatching(/ < 50\d\.?\d? mΩ +× 25 /),
    `Changes are against "${fresh}".`,
  ]);
});
