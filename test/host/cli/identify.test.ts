import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { readCell } from "../../../host/formats/cells/cell.ts";
import { cellText } from "../../../host/formats/cells/cell-text.ts";
import { cellrig } from "../../cli.ts";
import { fileWith } from "../../files.ts";
import { cellrigHere } from "../../in-process.ts";
import { hasSharedData, sharedData } from "../../shared-data.ts";
import { csvOf, driving, logOf, NMC, pulses } from "../analysis/identify/logs.ts";

const drive = logOf(NMC, 1, driving(0.9, 4), { ambient_degC: 20 });
const driveFile = fileWith(csvOf(drive));

test("the written cell gives in simulate the voltages that were scored", async () => {
  const log = fileWith(csvOf(logOf(NMC, 1, pulses(10), { ambient_degC: 20 })), "pulses.csv");
  const { json, cwd } = await cellrigHere(["identify", log, "--validate", driveFile, "--out", "found.json", "--json"]);
  const { role, start_soc, ambient_degC, mae_V } = json.files[1];
  expect({ role, start_soc }).toEqual({ role: "validate", start_soc: 1 });
  expect(mae_V).toBeLessThan(0.002);
  expect(readFileSync(join(cwd, "found.json"), "utf8")).toMatch(/"source": "cellrig .* fitted to pulses.csv/);
  expect([json.file, existsSync(join(cwd, json.report))]).toEqual(["found.json", true]);

  const { stdout } = await cellrigHere(
    ["simulate", "--cell", "found.json", "--profile", driveFile, "--ambient", `${ambient_degC}`],
    { cwd },
  );
  const errors_V = stdout
    .trim()
    .split("\n")
    .slice(1)
    .map((line, row) => Math.abs(Number(line.split(",")[1]) - drive.voltage_V[row]!));
  expect(errors_V.reduce((sum, error_V) => sum + error_V) / errors_V.length).toBeCloseTo(mae_V, 6);
});

test("--model thermal changes R_c and R_u alone, and replaces a file only with --force", async () => {
  const { text } = cellText({ ...NMC, thermal: { ...NMC.thermal, surface_to_ambient_K_per_W: 20 } }, "a test");
  const path = fileWith(text, "known.json");
  const command = ["identify", driveFile, "--model", "thermal", "--cell", path, "--out", path];
  expect(await cellrigHere(command)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/already exists.*--force/),
  });
  expect(readFileSync(path, "utf8")).toBe(text);
  const { stdout } = await cellrigHere([...command, "--force"]);
  expect(stdout).toMatch(/well +surface_to_ambient_K_per_W/);
  expect(stdout).toContain(`Limits: ${NMC.limits.min_V} to ${NMC.limits.max_V} V`);
  const cell = readCell(path);
  expect(cell.thermal.surface_to_ambient_K_per_W / 9).toBeCloseTo(1, 1);
  expect(cell).toMatchObject({ ocv: NMC.ocv, rc: NMC.rc, thermal: { core_J_per_K: 40 } });
});

test.each([
  [["--out", driveFile, "--force"], /also another file/],
  [["--out", "a.json", "--validate", driveFile], /given twice/],
  [["--out", "a.json", "--cell", "lipo-3000"], /from the logs alone/],
])("refusal %#", async (options, message) => {
  expect(await cellrigHere(["identify", driveFile, ...options])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(message),
  });
});

describe.skipIf(!hasSharedData)("the Panasonic 18650PF", () => {
  test("fitted to C/20, HPPC and US06, it predicts the 1C discharge and the warming", async () => {
    const [held = "", ...logs] = ["1c-discharge", "us06", "c20-ocv", "hppc"].map((name) =>
      sharedData(`cells/panasonic-18650pf/${name}-25c.csv`),
    );
    const { json } = await cellrig([
      "identify",
      ...logs,
      "--validate",
      held,
      "--soc",
      "1",
      "--out",
      "pf.json",
      "--json",
    ]);
    const [us06, , hppc, oneC] = json.files;
    expect([us06.start_soc, hppc.start_soc]).toEqual([1, 1]);
    expect(us06.mae_V).toBeLessThan(0.008);
    expect(us06.surface_rms_degC).toBeLessThan(0.47);
    // It was measured on the new cell, which held more near empty than in the logs that are fitted.
    expect(oneC.mae_V).toBeLessThan(0.013);
  }, 180_000);
});
