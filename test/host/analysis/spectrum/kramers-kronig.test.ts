import { describe, expect, it } from "vitest";
import { testKramersKronig } from "../../../../host/analysis/spectrum/kramers-kronig.ts";
import { readSpectra } from "../../../../host/formats/spectra/spectrum-file.ts";
import { hasSharedData, sharedData } from "../../../shared-data.ts";
import { BATTERY, BATTERY_VALUES, drifting, noisy, spectrumOf } from "./synthetic.ts";

describe.each([
  [1e5, 1e-3, 81],
  [1e3, 0.1, 41],
  [1e3, 1, 16],
  [100, 1, 21],
])("from %d Hz to %d Hz", (...band) => {
  const spectra = [spectrumOf(BATTERY, BATTERY_VALUES, ...band), spectrumOf("R0-K1-K2", [1, 2, 1e-3, 3, 0.5], ...band)];

  it("passes clean and noisy spectra", () => {
    for (const points of spectra) {
      expect(testKramersKronig(points).max_residual).toBeLessThan(2e-3);
      for (const [seed, noise] of [0, 0.002, 0.01].entries())
        expect(testKramersKronig(noisy(points, noise, seed)).reason).toBeNull();
    }
  });

  it.each([0, 0.5, 1])("fails 5 %% drift either way when a point takes 1/f to the power %d", (power) => {
    for (const points of spectra) {
      expect(testKramersKronig(drifting(points, 0.05, power)).valid).toBe(false);
      expect(testKramersKronig(noisy(drifting(points, -0.05, power), 0.001, 1)).valid).toBe(false);
      expect(testKramersKronig(drifting(points.toReversed(), 0.05, power)).valid).toBe(false);
    }
  });
});

it("fails a stray point", () => {
  const points = spectrumOf(BATTERY, BATTERY_VALUES).map((point, i) =>
    i === 30 ? { ...point, re_ohm: 1.1 * point.re_ohm } : point,
  );
  expect(testKramersKronig(points).reason).toContain("above the limit");
});

describe.skipIf(!hasSharedData)("measured cells", () => {
  it.each([
    "exampleData.csv",
    "drttools-lib.txt",
    "panasonic-18650pf-25C-01.csv",
    "panasonic-18650pf-25C-07.csv",
    "panasonic-18650pf-10C-07.csv",
    "panasonic-18650pf-0C-07.csv",
    "zhang2020-25C01-cycle001.csv",
    "zhang2020-25C01-cycle200.csv",
    "zhang2020-25C05-cycle100.csv",
  ])("%s passes", (name) => {
    const [points = []] = readSpectra(sharedData(`eis/cells/${name}`), () => {});
    expect(testKramersKronig(points).reason).toBeNull();
  });
});
