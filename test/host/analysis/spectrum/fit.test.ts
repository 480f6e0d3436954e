import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { analyzeSpectrum } from "../../../../host/analysis/spectrum/analyze.ts";
import { parseCircuit } from "../../../../host/analysis/spectrum/circuit.ts";
import { chooseCircuit, fitCircuit } from "../../../../host/analysis/spectrum/fit.ts";
import { readSpectra } from "../../../../host/formats/spectra/spectrum-file.ts";
import { hasSharedData, sharedData } from "../../../shared-data.ts";
import { BATTERY, BATTERY_VALUES, noisy, spectrumOf } from "./synthetic.ts";

const battery = parseCircuit(BATTERY);
const clean = spectrumOf(BATTERY, BATTERY_VALUES);

describe("a fit without a guess", () => {
  it.each<[string, number[]]>([
    [BATTERY, BATTERY_VALUES],
    ["R0-p(R1,C1)", [1e7, 2e9, 1e-11]],
    ["R0-p(R1,C1)", [2e-6, 5e-6, 1e4]],
    ["R0-p(R1,C1)-p(R2-Wo1,C2)", [0.016, 0.005, 0.2, 0.009, 0.06, 200, 3]],
    ["R0-p(CPE1,R1-p(R2,CPE2))", [20, 1e-6, 0.9, 1e3, 1e4, 1e-4, 0.8]],
    ["La0-R0-Zarc1-Ws1", [1e-7, 0.9, 0.02, 0.01, 0.002, 0.8, 0.02, 5]],
    ["R0-K1-G1", [1, 2, 1e-3, 3, 0.5]],
    ["R0-Gs1", [1, 2, 0.1, 0.8]],
    ["R0-TLMQ1", [5, 40, 1e-3, 0.9]],
    ["R0-T1", [1, 4, 2, 0.8, 0.1]],
  ])("recovers %s", (text, values) => {
    const fit = fitCircuit(spectrumOf(text, values), parseCircuit(text));
    for (const [i, value] of Object.values(fit.parameters).entries())
      expect(value / (values[i] ?? 0)).toBeCloseTo(1, 4);
    expect(fit.warnings).toEqual([]);
  });

  it("puts the faster of like arcs first, however they are written", () => {
    const text = "p(R1,C1)-p(C2,R2)";
    const { parameters } = fitCircuit(spectrumOf(text, [1, 1, 1e-3, 2]), parseCircuit(text));
    expect(parameters.R1).toBeCloseTo(2, 6);
    expect(parameters.C2).toBeCloseTo(1, 6);
  });

  it("keeps fixed values and bounds, and names what it cannot accept", () => {
    const fit = fitCircuit(clean, battery, { fixed: { R0: 0.0201 }, bounds: { W1: [0, 0.0029] }, initial: { R1: 1 } });
    expect(fit.parameters.R0).toBe(0.0201);
    expect(fit.parameters.W1).toBeCloseTo(0.0029, 12);
    expect(fit.warnings).toEqual(["W1 ended on its bound."]);
    expect(() => analyzeSpectrum(clean, { circuit: battery, fixed: { R9: 1 } })).toThrow("no parameter R9");
    expect(() => analyzeSpectrum(clean, { circuit: battery, fixed: { CPE1_1: 2 } })).toThrow("from 0 to 1");
  });

  it("gives standard errors that match the scatter, and warns of what is undetermined", () => {
    const circuit = parseCircuit("R0-p(R1,C1)");
    const points = spectrumOf(circuit.text, [1, 2, 0.01]);
    const scores = Array.from({ length: 40 }, (_, seed) => {
      const { parameters, standard_errors } = fitCircuit(noisy(points, 0.005, seed), circuit);
      return ((parameters.R1 ?? 0) - 2) / (standard_errors.R1 ?? 0);
    });
    expect(Math.abs(Math.hypot(...scores) / Math.sqrt(40) - 1)).toBeLessThan(0.3);
    expect(fitCircuit(points, parseCircuit("R0-R2-p(R1,C1)")).warnings).toEqual([
      expect.stringMatching(/determine R0, R2\. .*--fix/),
    ]);
  });

  it.each<[string, number[]]>([
    [BATTERY, BATTERY_VALUES],
    ["R0-p(R1,CPE1)", [10, 100, 1e-4, 0.9]],
  ])("chooses %s for its own spectrum", (text, values) => {
    expect(chooseCircuit(noisy(spectrumOf(text, values), 0.002, 3)).circuit).toBe(text);
  });

  it("gives finite numbers or a reason for any number of points", () => {
    for (let count = 0; count < 10; count++) {
      for (const points of [clean.slice(0, count), spectrumOf("R0", [1]).slice(0, count)]) {
        const { kk, fit, drt, warnings } = analyzeSpectrum(points);
        expect(warnings).toHaveLength([kk, fit, drt].filter((part) => !part).length);
        for (const value of [kk?.max_residual, fit?.rms_relative, drt?.rms_relative])
          expect(value ?? 0).toBeLessThan(0.02);
      }
    }
  });
});

describe.skipIf(!hasSharedData)("measured cells", () => {
  it("are fitted within 2 % of the best known residual", () => {
    type Files = Record<string, { fits: { circuit: string; points: number; best_rms_relative: number }[] }>;
    const files: Files = JSON.parse(readFileSync(sharedData("eis/reference-fits.json"), "utf8")).files;
    for (const [name, { fits }] of Object.entries(files)) {
      const [points = []] = readSpectra(sharedData(`eis/${name}`), () => {});
      for (const { circuit, best_rms_relative } of fits.filter((fit) => fit.points === points.length)) {
        expect(fitCircuit(points, parseCircuit(circuit)).rms_relative, name).toBeLessThan(1.02 * best_rms_relative);
      }
    }
  });
});
