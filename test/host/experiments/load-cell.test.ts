import Complex from "complex.js";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { loadCell } from "../../../host/experiments/load-cell.ts";
import { type Cell, impedanceOf, ocvAt } from "../../../host/formats/cells/cell.ts";
import type { SpectrumPoint } from "../../../host/formats/spectra/spectrum.ts";
import { readSpectra } from "../../../host/formats/spectra/spectrum-file.ts";
import { fileWith, refusalOf } from "../../files.ts";
import { cellFile } from "../../rigs.ts";
import { hasSharedData, sharedData } from "../../shared-data.ts";

const SOC = 0.8;
type Circuit = (s: Complex) => Complex;
const arc = (s: Complex, r_ohm: number, tau_s: number, alpha = 1) =>
  new Complex(r_ohm).div(s.mul(tau_s).pow(alpha).add(1));
const twoArcs: Circuit = (s) =>
  arc(s, 0.008, 0.001)
    .add(arc(s, 0.012, 0.5))
    .add(0.035);
const randles: Circuit = (s) => arc(s, 0.015, 0.01, 0.7).add(s.pow(-0.5).mul(0.003)).add(s.mul(3e-7)).add(0.02);

function sample(circuit: Circuit, lowest_Hz = 0.1, perDecade = 10): SpectrumPoint[] {
  return Array.from({ length: Math.round(perDecade * Math.log10(1000 / lowest_Hz)) + 1 }, (_, step) => {
    const frequency_Hz = 1000 / 10 ** (step / perDecade);
    const { re, im } = circuit(new Complex(0, 2 * Math.PI * frequency_Hz));
    return { frequency_Hz, re_ohm: re, im_ohm: im };
  });
}

function load(points: SpectrumPoint[]) {
  const warnings: string[] = [];
  const rows = points.map((point) => [point.frequency_Hz, point.re_ohm, point.im_ohm].join());
  const path = fileWith(["f_Hz,re_ohm,im_ohm", ...rows].join("\n"), "spectrum.json");
  return { cell: loadCell(path, SOC, (message) => warnings.push(message)), warnings: warnings.join("\n") };
}

function misfit(cell: Cell, points: SpectrumPoint[], soc = SOC): number {
  const errors = points.map(
    ({ frequency_Hz, re_ohm, im_ohm }) =>
      impedanceOf(cell, frequency_Hz, soc).sub(re_ohm, im_ohm).abs() / Math.hypot(re_ohm, im_ohm),
  );
  return Math.hypot(...errors) / Math.sqrt(errors.length);
}

test("the default cell is a full 2.9 Ah cell below 4.19 V", () => {
  const cell = loadCell("panasonic-18650pf", 1, () => {});
  expect(cell.capacity_Ah).toBe(2.9);
  expect(ocvAt(cell, 1)).toBeLessThan(4.19);
});

test("a file's content says what it is, not its ending", () => {
  const text = '// mine\n{"format": 1, "capacity_Ah": 5, "ocv": {"soc": [0, 1], "V": [3, 4]}, "r0_ohm": 0.1}';
  const loadText = (content: string) => loadCell(fileWith(content, "cell.csv"), SOC, () => {});
  expect(loadText(text).capacity_Ah).toBe(5);
  expect(refusalOf(() => loadText(text.replace("{", "")))).toMatch(/not valid JSON/);
  expect(refusalOf(() => loadText('{"Header": {}, "Parameterisation": {}}'))).toMatch(/BPX/);
  expect(refusalOf(() => loadText('kind = "linear"\n'))).toMatch(/--cell takes a cell file/);
});

test("a resistance that looks like milliohms is warned of, but not a coin cell's", () => {
  const warnings: string[] = [];
  for (const capacity_Ah of [3, 0.04])
    loadCell(cellFile({ capacity_Ah, r0_ohm: 30 }), SOC, (text) => warnings.push(text));
  expect(warnings).toEqual([expect.stringContaining("not milliohms")]);
});

test.each<[string, Circuit, number, number]>([
  ["a resistor", () => new Complex(0.05), 0.1, 0],
  ["two arcs", twoArcs, 0.1, 3],
  ["two arcs down to 1 mHz, with no capacitive tail", twoArcs, 0.001, 2],
  ["a Randles circuit", randles, 0.01, 12],
  ["a large cell", (s) => randles(s).div(50), 0.01, 12],
])("%s comes back between the measured points too, from few pairs", (_, circuit, lowest_Hz, mostPairs) => {
  const { cell, warnings } = load(sample(circuit, lowest_Hz));
  expect(misfit(cell, sample(circuit, lowest_Hz, 23))).toBeLessThan(0.002);
  expect(cell.rc.length).toBeLessThanOrEqual(mostPairs);
  expect(warnings).toBe("");
});

test("any passive circuit comes back, with no negative element", () => {
  const between = (min: number, max: number) =>
    fc.integer({ min: 0, max: 1000 }).map((n) => min + ((max - min) * n) / 1000);
  const arcs = fc.array(fc.tuple(between(0.001, 0.05), between(-3.5, 0.5), between(0.6, 1)), { maxLength: 3 });
  const property = fc.property(arcs, between(0, 1e-6), (parts, l_H) => {
    const points = sample((s) =>
      parts.reduce((sum, [r, log, alpha]) => sum.add(arc(s, r, 10 ** log, alpha)), s.mul(l_H).add(0.02)),
    );
    const { cell } = load(points);
    expect(misfit(cell, points)).toBeLessThan(0.005);
    expect(Math.min(cell.l_H, cell.r0_ohm, ...cell.rc.map(({ r_ohm }) => r_ohm))).toBeGreaterThanOrEqual(0);
  });
  fc.assert(property, { seed: 1, numRuns: 15 });
});

test("a diffusion tail sags no more under five minutes of direct current than true diffusion would", () => {
  const { cell } = load(sample(randles));
  const sag_ohm = cell.rc.reduce((sum, { r_ohm, tau_s }) => sum + r_ohm * (1 - Math.exp(-300 / tau_s)), cell.r0_ohm);
  expect(sag_ohm).toBeLessThan(0.035 + 0.003 * 2 * Math.sqrt(300 / Math.PI));
});

test("a spectrum that drifted, and a second sweep, are reported", () => {
  const drifted = sample(twoArcs).map((point, index) => ({ ...point, re_ohm: point.re_ohm * (1 - index / 150) }));
  expect(load(drifted).warnings).toMatch(/misses this spectrum by/);
  expect(load([...sample(twoArcs), ...drifted]).warnings).toMatch(/^[^\n]*2 sweeps[^\n]*$/);
});

test.each<[string, Circuit, RegExp]>([
  ["-Z''", (s) => randles(s).conjugate(), /wrong sign/],
  ["milliohms", (s) => randles(s).mul(1000), /If it is in milliohms/],
  ["a unit applied twice", (s) => randles(s).div(1000), /If it is in ohms/],
  ["a reversed current", (s) => randles(s).neg(), /sign of the current/],
  ["modulus and phase", (s) => new Complex(randles(s).abs(), (randles(s).arg() * 180) / Math.PI), /modulus and phase/],
  ["a row near zero", (s) => (s.im > 6000 ? new Complex(1e-9) : randles(s)), /point at 1 kHz/],
])("%s is refused with its cause", (_, circuit, message) => {
  expect(refusalOf(() => load(sample(circuit)))).toMatch(message);
});

test("too few points are refused", () => {
  expect(refusalOf(() => load(sample(randles).slice(0, 4)))).toMatch(/at least 5 frequencies/);
});

describe.skipIf(!hasSharedData)("the measured Panasonic spectra", () => {
  const pathOf = (number: string) => sharedData(`eis/cells/panasonic-18650pf-25C-${number}.csv`);
  const band = (number: string) =>
    readSpectra(pathOf(number), () => {})[0]!.filter(({ frequency_Hz }) => frequency_Hz >= 0.1 && frequency_Hz <= 1000);

  // SciPy's NNLS with 220 pairs reaches 0.30, 0.05 and 0.63 % on the same points: the last spectrum is not quite passive.
  test.each([
    ["01", 0.0035],
    ["07", 0.0015],
    ["13", 0.007],
  ])("%s becomes a cell", (number, allowed) => {
    expect(
      misfit(
        loadCell(pathOf(number), SOC, () => {}),
        band(number),
      ),
    ).toBeLessThan(allowed);
  });

  test("the default cell's three pairs follow the one at 50 % SOC", () => {
    expect(
      misfit(
        loadCell("panasonic-18650pf", 0.5, () => {}),
        band("07"),
        0.5,
      ),
    ).toBeLessThan(0.02);
  });
});
