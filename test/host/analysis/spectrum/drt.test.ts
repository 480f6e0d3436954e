import { expect, it } from "vitest";
import { findDrt } from "../../../../host/analysis/spectrum/drt.ts";
import { noisy, spectrumOf } from "./synthetic.ts";

it.each([1, 0.85])("separates two arcs of exponent %d a decade apart at 0.2 %% noise", (alpha) => {
  const points = spectrumOf("R0-Zarc1-Zarc2", [0.02, 0.01, 0.003, alpha, 0.01, 0.03, alpha]);
  for (let seed = 0; seed < 8; seed++) {
    const { peaks, gamma_ohm } = findDrt(noisy(points, 0.002, seed));
    expect(Math.min(...gamma_ohm)).toBeGreaterThanOrEqual(0);
    expect(peaks).toHaveLength(2);
    peaks.forEach(({ tau_s, r_ohm }, i) => {
      expect(Math.abs(Math.log10(tau_s / 0.003) - i)).toBeLessThan(0.15);
      expect(Math.abs(r_ohm / 0.01 - 1)).toBeLessThan(0.2);
    });
  }
});

it.each([1, 0.8, 0.6])("finds one peak for an arc of exponent %d between inductive and diffusion tails", (alpha) => {
  const points = spectrumOf("L0-R0-Zarc1-W1", [2e-7, 0.02, 0.02, 0.01, alpha, 0.003]);
  for (let seed = 0; seed < 6; seed++) {
    const { peaks, l_H } = findDrt(noisy(points, 0.002, seed));
    expect(peaks).toHaveLength(1);
    expect(l_H / 2e-7).toBeCloseTo(1, 1);
  }
});

it("gives a peak none of the area of a process beyond the sweep's end", () => {
  const points = spectrumOf("R0-K1-K2-K3", [0.021, 0.004, 0.0008, 0.004, 0.013, 0.0136, 13]).filter(
    ({ frequency_Hz }) => frequency_Hz >= 0.1 && frequency_Hz <= 1000,
  );
  for (let seed = 0; seed < 8; seed++) {
    const { peaks } = findDrt(noisy(points, 0.002, seed));
    expect(Math.abs(peaks[1]!.r_ohm / 0.004 - 1)).toBeLessThan(0.15);
  }
});
