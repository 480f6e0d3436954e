import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratch } from "../../cli.ts";
import { cellrigHere } from "../../in-process.ts";
import { evenTimes, impedanceAt, record, sine } from "../analysis/waveform/synthetic-waveform.ts";

/** Two cells in series, the second with twice the impedance. */
function waveformFile(sign = 1): string {
  const { time_s, current_A, voltages_V } = record(evenTimes(5, 200), sine(2));
  const rows = [...voltages_V[0]!].map((volts, k) => [time_s[k], sign * current_A[k]!, volts, 2 * volts - 3.7].join());
  const file = join(scratch(), "cells.csv");
  writeFileSync(file, ["Test Time / s,Current / A,Voltage 1 / V,Voltage 2 / V", ...rows].join("\n"));
  return file;
}

test("--json gives a spectrum for each voltage", async () => {
  const { status, json, stderr } = await cellrigHere(["impedance", waveformFile(), "--frequency", "2000mHz", "--json"]);
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  const { re, im } = impedanceAt(2);
  const point = (cells: number) => ({
    frequency_Hz: 2,
    re_ohm: expect.closeTo(cells * re, 3),
    im_ohm: expect.closeTo(cells * im, 3),
    sigma_ohm: expect.closeTo(cells * 3.5e-5, 4),
    amplitude_A: expect.closeTo(0.05, 3),
    distortion: expect.closeTo(0, 2),
  });
  expect(json).toEqual({ spectra: [{ points: [point(1)] }, { points: [point(2)] }] });
});

test("tables go to standard output, and warnings to standard error", async () => {
  const { status, stdout, stderr } = await cellrigHere(["impedance", waveformFile(-1)]);
  expect(status).toBe(0);
  expect(stdout).toMatch(/^Voltage 1\nFrequency.*\n +2 Hz +-43\.\d+ .*\n\nVoltage 2\n/);
  expect(stderr).toMatch(/^warning: .*cells\.csv: the real part is negative/);
});

test.each([
  ["0", /--frequency: "0" must be above zero/],
  ["7Hz", /cells\.csv: .*nearest tone is at 2 Hz/],
])("--frequency %s is bad input", async (frequency, message) => {
  const { status, stdout, stderr } = await cellrigHere(["impedance", waveformFile(), "--frequency", frequency]);
  expect({ status, stdout }).toEqual({ status: 2, stdout: "" });
  expect(stderr).toMatch(message);
});
