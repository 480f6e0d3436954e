import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { readSpectra } from "../../../../host/formats/spectra/spectrum-file.ts";
import { fileWith, refusalOf } from "../../../files.ts";
import { hasSharedData, sharedData } from "../../../shared-data.ts";

function read(text: string) {
  const warnings: string[] = [];
  return { sweeps: readSpectra(fileWith(text), (message) => warnings.push(message)), warnings: warnings.join("\n") };
}

const SWEEP = [
  { frequency_Hz: 1000, re_ohm: 0.02, im_ohm: 0.001 },
  { frequency_Hz: 1, re_ohm: 0.03, im_ohm: -0.005 },
];
const ROWS = "1000,0.02,0.001\n1,0.03,-0.005\n";
const NEGATED = "1000,0.02,-0.001\n1,0.03,0.005\n";

test.each([
  `Frequency / Hz,Real Impedance / ohm,Imaginary Impedance / ohm\n${ROWS}`,
  `frequency_Hz,re_ohm,im_ohm\n${ROWS}`,
  `# f (Hz) Z' (ohm) -Z'' (ohm)\n${NEGATED}`,
  `Freq/Hz, Z'/ohm, Z"/ohm\n${ROWS}`,
  `f [Hz],Z′ [Ω],−Z″ [Ω]\n${NEGATED}`,
  `freq/Hz,Re(Z)/Ohm,-Im(Z)/Ohm\n${NEGATED}`,
  `freq_hz,z_re_ohm,neg_z_im_ohm\n${NEGATED}`,
  `freq_hz,z_re_ohm,minus_im_ohm\n${NEGATED}`,
  "-Z'' (mΩ);|Z| (mΩ);f (kHz);Z' (mOhm)\n-1;20;1;20\n5;30;0,001;30",
])("%j is read without a word", (text) => {
  expect(read(text)).toEqual({ sweeps: [SWEEP], warnings: "" });
});

test.each([
  [ROWS, /column 3 is the imaginary part in ohm \(negative when capacitive\)/],
  [`Impedance against frequency\n${ROWS}`, /no header/],
  [`${ROWS}0.1,0,0\n`, /left out the rows with no impedance/],
  [`f,Re(Z),Im(Z)\n${ROWS}`, /"Im\(Z\)" is in ohm/],
  [`f_Hz,re_ohm,im_ohm\n0,0,0\n${ROWS}`, /left out the rows at 0 Hz/],
  [
    "Cells; 1\n\nStatus;SetFreq;Zreal1;Zimg1;ActFreq;U;I;\n;[EIS];[EIS];[EIS];[EIS];[V];[A];\nEIS;999;20;1;1000;3;0;\nEIS;2;30;-5;1;3;0;\n",
    /"Zreal1" is in mohm/,
  ],
])("%j is read with a warning", (text, warning) => {
  expect(read(text)).toEqual({ sweeps: [SWEEP], warnings: expect.stringMatching(warning) });
});

test("a suspect sign is reported, and left as it is", () => {
  const { sweeps, warnings } = read(NEGATED);
  expect(sweeps[0]![1]!.im_ohm).toBe(0.005);
  expect(warnings).toMatch(/wrong sign/);
});

test.each([
  [`freq,Zmod,phase\n${ROWS}`, /degrees or radians/],
  [`# freq Zmod phase\n${ROWS.replaceAll(",", " ")}`, /degrees or radians/],
  [`freq,Zmod,gain\n${ROWS}`, /no real part column/],
  ["f/Hz,|Z|/ohm,phase/deg\n1000,-1.7,5\n", /line 2: the modulus is negative/],
  [`F (HZ),Z' (MΩ),Z'' (MΩ)\n${ROWS}`, /milli or mega/],
  [`f (rpm),Z' (ohm),Z'' (ohm)\n${ROWS}`, /not a unit of frequency/],
  [`f (Hz),Z' (ohm cm2),Z'' (ohm cm2)\n${ROWS}`, /not a unit of real part/],
  ["-0.005,0.03,1\n", /line 1: the frequency is negative/],
])("%j is refused", (text, message) => {
  expect(refusalOf(() => read(text))).toMatch(message);
});

const sweepsOf = (frequencies: number[]) =>
  read(frequencies.map((frequency) => `${frequency},1,-1`).join("\n")).sweeps.map((sweep) =>
    sweep.map((point) => point.frequency_Hz),
  );

test.each([
  ["repeated", [[100, 10, 1], [100, 10, 1], [100]]],
  [
    "down and up",
    [
      [1000, 100, 10, 1],
      [1, 10, 100, 1000],
    ],
  ],
  ["in two ranges", [[8, 4, 2, 1, 128, 64, 32, 16]]],
  ["with a point measured again", [[1000, 100, 10, 1, 10]]],
  ["in no order", [[10, 1, 1000, 3, 300, 30, 100]]],
])("sweeps %s are told apart", (_, sweeps) => {
  expect(sweepsOf(sweeps.flat())).toEqual(sweeps);
});

test("splitting loses and moves no point", () => {
  const property = fc.property(
    fc.array(fc.integer({ min: 2, max: 20 }), { minLength: 1, maxLength: 40, size: "max" }),
    (frequencies) => {
      const sweeps = sweepsOf(frequencies);
      expect(sweeps.flat()).toEqual(frequencies);
      expect(sweeps.every((sweep) => sweep.length > 0)).toBe(true);
    },
  );
  fc.assert(property, { seed: 1 });
});

describe.skipIf(!hasSharedData)("measured spectra", () => {
  test("match their expected points", () => {
    const { files } = JSON.parse(readFileSync(sharedData("eis/expected.json"), "utf8"));
    expect(Object.keys(files).length).toBeGreaterThan(0);
    for (const [name, { points, points_per_sweep = [points], first, last }] of Object.entries<any>(files)) {
      const sweeps = readSpectra(sharedData(`eis/${name}`), (message) => expect(message).not.toMatch(/wrong sign/));
      const close = (value: number) => expect.closeTo(value, 10 - Math.log10(Math.abs(value)));
      const near = ({ frequency_hz, re_ohm, im_ohm }: any) => ({
        frequency_Hz: close(frequency_hz),
        re_ohm: close(re_ohm),
        im_ohm: close(im_ohm),
      });
      expect(
        sweeps.map(({ length }) => length),
        name,
      ).toEqual(points_per_sweep);
      expect([sweeps[0]![0], sweeps.flat().at(-1)], name).toEqual([near(first), near(last)]);
    }
  });
});
