import { expect, test } from "vitest";
import { spectrumTable } from "../../../host/cli/output/spectrum-table.ts";

const point = { frequency_Hz: 0.1, re_ohm: 0.05, im_ohm: -0.05, sigma_ohm: 1e-4, amplitude_A: 0.05, distortion: 0.004 };

test("lines up the digits of a cell's points in milliohms", () => {
  expect(spectrumTable([point, { ...point, frequency_Hz: 1258.9, re_ohm: 0.12, im_ohm: 0 }]).split("\n")).toEqual([
    "Frequency  Re Z / mΩ  Im Z / mΩ  σ / mΩ  Phase / °  Amplitude  Distortion",
    "  100 mHz     50.000    -50.000   0.100     -45.00      50 mA       0.4 %",
    "1.259 kHz    120.000      0.000   0.100       0.00      50 mA       0.4 %",
  ]);
});

test("changes to ohms for a large impedance", () => {
  expect(spectrumTable([{ ...point, re_ohm: 10 }])).toMatch(/Re Z \/ Ω[\s\S]* 10\.000 /);
});
