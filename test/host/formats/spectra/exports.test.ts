import fc from "fast-check";
import { expect, test } from "vitest";
import type { SpectrumPoint } from "../../../../host/formats/spectra/spectrum.ts";
import { readSpectra } from "../../../../host/formats/spectra/spectrum-file.ts";
import { parseColumns } from "../../../../host/formats/spectra/vocabulary.ts";
import { fileWith, refusalOf } from "../../../files.ts";
import { DIALECTS } from "./dialects.ts";

function read(content: string | Uint8Array, columns?: string) {
  const warnings: string[] = [];
  const sweeps = readSpectra(
    fileWith(content, "no-ending"),
    (message) => warnings.push(message),
    parseColumns(columns),
  );
  return { sweeps, warnings: warnings.join("\n") };
}

const near = (sweeps: SpectrumPoint[][]) =>
  sweeps.map((points) =>
    points.map((point) => Object.fromEntries(Object.entries(point).map(([key, x]) => [key, expect.closeTo(x, 8)]))),
  );
const sweepOf = (scale: number, frequencies_Hz = [1000, 100, 12.5, 0.25]): SpectrumPoint[] =>
  frequencies_Hz.map((frequency_Hz, n) => ({
    frequency_Hz,
    re_ohm: scale * (0.0215 + n / 256),
    im_ohm: scale * (0.0011 - n / 256),
  }));
const ONE = [sweepOf(1)];
const write = (name: string, sweeps = ONE) => DIALECTS[name]!(sweeps);

test.each(Object.keys(DIALECTS))("%s gives back the sweeps that were written", (name) => {
  const scales = fc.array(fc.integer({ min: 1, max: 1e5 }), { minLength: 1, maxLength: 3 });
  const property = fc.property(scales, fc.constantFrom("utf8", "utf16le" as const), (list, encoding) => {
    const sweeps = list.map((scale) => sweepOf(scale / 97));
    const { sweeps: found, warnings } = read(Buffer.from(`\ufeff${write(name, sweeps)}`, encoding));
    expect(found).toEqual(near(sweeps));
    expect(warnings).not.toMatch(/wrong sign|not a full row/);
  });
  fc.assert(property, { seed: 1, numRuns: 4 });
});

test("a damaged file is refused or read as finite numbers, and never crashes the reader", () => {
  const texts = Object.keys(DIALECTS).flatMap((name) => (name.includes("long rest") ? [] : write(name)));
  const junk = fc.constantFrom("", "\n", '"', ",", "\t", "-", "1e999", "NaN", "}", "null");
  const property = fc.property(fc.constantFrom(...texts), fc.nat(), fc.nat(400), junk, (text, at, length, insert) => {
    const start = at % text.length;
    refusalOf(() => {
      const points = read(text.slice(0, start) + insert + text.slice(start + length)).sweeps.flat();
      expect(points.length).toBeGreaterThan(0);
      expect(points.every((p) => p.frequency_Hz > 0 && Object.values(p).every(Number.isFinite))).toBe(true);
    });
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test("a counter parts sweeps that the frequencies alone would join, and convert's CSV keeps them apart", () => {
  const sweeps = [sweepOf(1, [1000, 500, 200]), sweepOf(2, [100, 50, 20])];
  for (const name of ["BioLogic, with rests and three electrodes", "VersaStudio", "Parstat"]) {
    expect(read(write(name, sweeps)).sweeps, name).toEqual(near(sweeps));
  }
  const rows = sweeps.flatMap((points, at) =>
    points.map((p) => `${p.frequency_Hz},${p.re_ohm},${p.im_ohm},${at + 1}\n`),
  );
  const csv = `Frequency / Hz,Real Impedance / ohm,Imaginary Impedance / ohm,Step Count / 1\n${rows.join("")}`;
  expect(read(csv)).toEqual({ sweeps: near(sweeps), warnings: "" });
  expect(read("step,f/Hz,re/ohm,im/ohm\n1,100,1,-1\n2,10,1,-1\n3,1,1,-1\n").sweeps).toHaveLength(1);
});

test("spectra side by side are sweeps", () => {
  const { sweeps } = read("f/Hz,re/ohm,im/ohm,f/Hz,re/ohm,im/ohm\n10,1,-2,20,3,-4\n1,5,-6\n");
  expect(sweeps.map((points) => points.map(Object.values).join(" "))).toEqual(["10,1,-2 1,5,-6", "20,3,-4"]);
});

test.each([
  ["Gamry, aborted, with decimal commas", /aborted/],
  ["ZPlot", /4 of the 99 points/],
  ["PalmSens CSV that heads -Z'' as Z''", /read as -Z''/],
  ["Autolab NOVA, in a code page with no omega", /"Z'" is in ohm/],
  ["Digatron, with pauses that repeat an impedance", /"Zreal1" is in mohm/],
  ["Gamry, after a long rest", /^$/],
  ["Autolab NOVA", /^$/],
  ["Autolab, as Z60W", /^$/],
])("%s says what was assumed, and no more", (name, warning) => {
  expect(read(write(name)).warnings).toMatch(warning);
});

test("a file that stops inside its last imaginary part loses that row", () => {
  const { sweeps, warnings } = read("f/Hz,re/ohm,im/ohm,t/s\n10,1,-2E-3,5\n1,1,-3");
  expect([sweeps[0]!.length, warnings]).toEqual([1, expect.stringMatching(/line 3.*cut short/)]);
});

test.each([
  ["BIO-LOGIC MODULAR FILE\x1a    \0\0\0\0MODULE", /Export as Text/],
  ["EXPLAIN\nTAG\tCV\nCURVE1\tTABLE\n\tPt\tT\n\t0\t1\n", /\("CV"\) has no ZCURVE/],
  [write("Gamry, aborted, with decimal commas", [[]]), /aborted before its first point/],
  [write("Gamry, after a long rest").replace("\t12.5\t", "\t12.x\t"), /line 1214: "Freq" is "12.x"/],
  ["EC-Lab ASCII FILE\ntime/s\tEwe/V\n0\t3.7\n", /no "freq\/Hz" column/],
  ["<Application>\nName=VersaStudio\nDataFormat=Binary\n", /export Frequency, Zre and Zim/],
  [write("Parstat", [[]]), /no row has both a frequency and an impedance/],
  [write("ZPlot", [[]]), /no points/],
  [write("PalmSens session", []), /no impedance measurement/],
  [write("PalmSens session").slice(0, -30), /cut short/],
])("refusal %# names its cause", (text, message) => {
  expect(refusalOf(() => read(text))).toMatch(message);
});

test.each([
  ["7 0.002 30 40\n", ",f/kHz,re/mohm,-im/mohm"],
  ["Freq,Zr,Zi\n2,0.03,0.04\n", "f/Hz,re/ohm,-im/ohm"],
  ["f/Hz,Zr/ohm,Zi/ohm\n2,0.03,0.04\n", "zi=-im/ohm"],
  ["f/Hz,Z/ohm,phase\n2,0.05,-0.927295218\n", "3=phase/rad"],
  ["f/Hz,re/ohm,im/ohm,a,b\n2,9,9,30,-40\n", "a=re/mohm,b=im/mohm"],
  ["ActFreq;Zreal1;Zimg1\n[EIS];[EIS];[EIS]\n2;0.03;-0.04\n", "Zreal1=re/ohm,Zimg1=im/ohm"],
])("%j is read as --columns %s says", (text, columns) => {
  expect(read(text, columns).sweeps).toEqual(near([[{ frequency_Hz: 2, re_ohm: 0.03, im_ohm: -0.04 }]]));
});

test.each([
  ["f/Hz,re,im", /"re" is not a quantity with its unit/],
  ["f/Hz,volts/V", /"volts\/V" is not a quantity/],
  ["Zx=im/ohm", /no column "Zx"/],
  ["9=im/ohm", /no column 9/],
])("--columns %s is refused", (columns, message) => {
  expect(refusalOf(() => read("f,re,im\n1,2,-3\n", columns))).toMatch(message);
});
