import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { scratch } from "../cli.ts";
import { cellrigHere } from "../in-process.ts";
import { cellFile, closedForm, score, tableRows } from "../rigs.ts";
import { hasSharedData, sharedData } from "../shared-data.ts";

const SMALL = {
  l_H: 3e-7,
  r0_ohm: 0.02,
  rc: [
    { r_ohm: 0.002, tau_s: 0.02 },
    { r_ohm: 0.01, tau_s: 40 },
  ],
};
const LARGE = {
  r0_ohm: 0.1,
  rc: [
    { r_ohm: 0.04, tau_s: 3e-4 },
    { r_ohm: 0.06, tau_s: 1.5 },
  ],
};

describe("the default sweep against the closed form", () => {
  it.each([
    ["20 mΩ", SMALL, ["--seed", "11"]],
    ["200 mΩ, with a byte in a thousand corrupted", LARGE, ["--seed", "12", "--inject", "link-noise@0"]],
  ])("of %s", async (_, circuit, more) => {
    const { status, json, cwd } = await cellrigHere(["eis", "--cell", cellFile(circuit), "--json", ...more]);
    expect([status, json.status, json.fault, json.timing.overruns]).toEqual([0, "complete", null, 0]);
    const { points } = json.spectra[0];
    expect([points.length, points[0].frequency_Hz, points[40].frequency_Hz]).toEqual([41, 1000, 0.1]);
    const { rms, worst, sigmas } = score(points, (frequency_Hz) => closedForm(circuit, frequency_Hz));
    expect(rms).toBeLessThan(0.006);
    expect(worst).toBeLessThan(0.02);
    expect(sigmas).toBeGreaterThan(0.5);
    expect(sigmas).toBeLessThan(2);
    expect(json.board_time_s).toBeLessThan(300);

    const folder = join(cwd, json.run);
    const [rows, truth] = ["bdf", "truth"].map((kind) => tableRows(folder, `cell-1.${kind}.csv`)) as [any[], any[]];
    const gaps_s = rows.slice(1).map((row, index) => row["Test Time / s"] - rows[index]["Test Time / s"]);
    expect(Math.min(...gaps_s)).toBeGreaterThan(0);
    expect(Math.max(...gaps_s)).toBeLessThan(0.11);
    expect(rows[10]["Current / A"]).toBeCloseTo(-1.68, 2);
    expect(rows.at(-1)["Net Capacity / Ah"] / truth.at(-1)["Net Capacity / Ah"]).toBeCloseTo(1, 1.7);
    expect(tableRows(folder, "cell-1.spectrum.csv").map((row) => row["Frequency / Hz"])).toEqual(
      points.map((point: any) => point.frequency_Hz),
    );
    expect(JSON.parse(readFileSync(join(folder, "run.json"), "utf8"))).toMatchObject({
      format: 1,
      simulated: true,
      calibration: { format: 1 },
    });
    expect(existsSync(join(folder, "report.html"))).toBe(true);

    // The scope view holds the same sine.
    const scope = await cellrigHere(["impedance", join(folder, "cell-1.waveform.csv"), "--json"]);
    expect(scope.json.spectra[0].points[0].frequency_Hz).toBeCloseTo(100, -0.5);
    expect(scope.json.spectra[0].points[0].amplitude_A).toBeCloseTo(0.05, 2);
  });
});

it("sweeps seven unlike cells at 25 kHz, up to 2 kHz", async () => {
  const circuits = [1, 2, 3, 4, 5, 6, 7].map((index) => ({ r0_ohm: 0.04 + 0.015 * index }));
  const cells = circuits.flatMap((circuit) => ["--cell", cellFile(circuit)]);
  const { json } = await cellrigHere(["eis", ...cells, "--from", "0.5", "--to", "2kHz", "--per-decade", "3", "--json"]);
  expect(json.timing.frames / json.board_time_s).toBeCloseTo(25_000);
  for (const [index, circuit] of circuits.entries()) {
    expect(score(json.spectra[index].points, (frequency_Hz) => closedForm(circuit, frequency_Hz)).rms).toBeLessThan(
      0.006,
    );
  }
});

it("is honest at 10 mHz, where the drift is ten times the signal", async () => {
  const { json } = await cellrigHere(["eis", "--cell", cellFile(), "--from", "10mHz", "--to", "10mHz", "--json"]);
  const { worst, sigmas } = score(json.spectra[0].points, (frequency_Hz) => closedForm({}, frequency_Hz));
  expect(worst).toBeLessThan(0.004);
  expect(sigmas).toBeLessThan(3);
});

it("uses a stored calibration, and gives the same bytes for the same seed, paced or not", async () => {
  const cwd = scratch();
  const calibrated = await cellrigHere(["calibrate", "--seed", "5", "--json"], { cwd });
  expect(calibrated.json).toMatchObject({ status: "complete", calibration: { reference_ohm: 0.5 } });
  const sweep = (...more: string[]) =>
    cellrigHere(["eis", "--cell", cellFile(LARGE), "--from", "1kHz", "--json", ...more], { cwd });
  const first = await sweep("--seed", "5");
  const paced = await sweep("--seed", "5", "--realtime");
  const other = await sweep("--seed", "6");
  const read = ({ json }: any, file: string) => readFileSync(join(cwd, json.run, file), "utf8");
  expect(JSON.parse(read(first, "run.json")).calibration).toEqual(calibrated.json.calibration);
  for (const kind of ["bdf", "truth", "spectrum", "waveform"]) {
    expect(read(paced, `cell-1.${kind}.csv`)).toBe(read(first, `cell-1.${kind}.csv`));
    expect(read(other, `cell-1.${kind}.csv`)).not.toBe(read(first, `cell-1.${kind}.csv`));
  }
  expect(paced.json.wall_time_s).toBeGreaterThan(paced.json.board_time_s);
  expect(paced.json.timing.worst_lateness_s).toBeGreaterThanOrEqual(0);

  const foreign = await sweep("--seed", "6", "--calibration", calibrated.json.file);
  expect([foreign.status, foreign.stderr]).toEqual([2, expect.stringContaining("a calibration for the board")]);
});

describe.skipIf(!hasSharedData)("measured Panasonic spectra as the cell", () => {
  it.each(["01", "07", "13"])("25C-%s comes back within 1.5 %% RMS", async (name) => {
    const path = sharedData(`eis/cells/panasonic-18650pf-25C-${name}.csv`);
    const rows = readFileSync(path, "latin1")
      .split("\n")
      .map((line) => line.split(";"));
    const measured = rows
      .filter((row) => row[2] === "EIS")
      .map((row) => [Math.log(Number(row[24])), Number(row[22]) / 1000, Number(row[23]) / 1000]);
    const interpolated = (frequency_Hz: number) => {
      const at = measured.findIndex(([log]) => log! < Math.log(frequency_Hz));
      const [above, below] = [measured[at - 1]!, measured[at]!];
      const part = (Math.log(frequency_Hz) - below[0]!) / (above[0]! - below[0]!);
      return [1, 2].map((column) => below[column]! + part * (above[column]! - below[column]!));
    };
    const { json } = await cellrigHere(["eis", "--cell", path, "--per-decade", "3", "--json"]);
    expect(score(json.spectra[0].points, interpolated).rms).toBeLessThan(0.015);
  });
});
