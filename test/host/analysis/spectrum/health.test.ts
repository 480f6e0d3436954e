import Complex from "complex.js";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { healthAgainst, resistancesOf } from "../../../../host/analysis/spectrum/health.ts";
import { readSpectra } from "../../../../host/formats/spectra/spectrum-file.ts";
import { hasSharedData, sharedData } from "../../../shared-data.ts";

const CELL = { l_H: 1e-7, r0: 0.02, film: 0.003, ct: 0.01, ct_s: 0.02, warburg: 0.001, noise: 0, from: -3, to: 4 };

/** An inductor, a resistor, two depressed arcs and a Warburg tail, at ten points a decade. */
function spectrum(changes: Partial<typeof CELL> = {}) {
  const { l_H, r0, film, ct, ct_s, warburg, noise, from, to } = { ...CELL, ...changes };
  return Array.from({ length: 10 * (to - from) + 1 }, (_, k) => {
    const frequency_Hz = 10 ** (from + k / 10);
    const s = new Complex(0, 2 * Math.PI * frequency_Hz);
    const arc = (r: number, tau_s: number) => s.mul(tau_s).pow(0.85).add(1).inverse().mul(r);
    const tail = s.pow(-0.5).mul(warburg * Math.SQRT2);
    const z = s.mul(l_H).add(r0).add(arc(film, 1e-3)).add(arc(ct, ct_s)).add(tail);
    const error = (seed: number) => noise * z.abs() * Math.SQRT2 * Math.sin(seed * k * k);
    return { frequency_Hz, re_ohm: z.re + error(1), im_ohm: z.im + error(1.7) };
  });
}

test("the resistances hold as charge transfer grows thirtyfold and slows, with or without noise", () => {
  const property = fc.property(fc.integer({ min: 6, max: 180 }), fc.constantFrom(0, 0.002), (ct_mohm, noise) => {
    const ct = ct_mohm / 1000;
    const found = resistancesOf(spectrum({ ct, ct_s: 2 * ct, noise }));
    expect(Math.abs(found.ohmic_ohm / CELL.r0 - 1)).toBeLessThan(0.025);
    expect(Math.abs(found.charge_transfer_ohm! / (ct + CELL.film) - 1)).toBeLessThan(0.07);
    expect(found.warnings).toEqual([]);
  });
  fc.assert(property, { seed: 1 });
});

test("a change in one resistance is not put down to the other, nor one in diffusion to either", () => {
  const against = (changes: Partial<typeof CELL>) => {
    const health = healthAgainst(resistancesOf(spectrum(changes)), resistancesOf(spectrum()));
    return [health.ohmic_change, health.charge_transfer_change];
  };
  const about = (...values: number[]) => values.map((value) => expect.closeTo(value, 1.5));
  expect(against({ r0: 0.024 })).toEqual(about(0.2, 0));
  expect(against({ ct: 0.0126 })).toEqual(about(0, 0.2));
  expect(against({ warburg: 0.002 })).toEqual(about(0, 0));
});

test("a sweep that is too short gives bounds or nothing, and says so", () => {
  expect(resistancesOf(spectrum({ to: 2 }))).toMatchObject({
    ohmic_is_upper_bound: true,
    charge_transfer_is_lower_bound: false,
    warnings: [expect.stringMatching(/100 Hz, which is an upper/)],
  });
  expect(resistancesOf(spectrum({ ct_s: 0.1, from: 0 }))).toMatchObject({
    ohmic_is_upper_bound: false,
    charge_transfer_is_lower_bound: true,
    warnings: [expect.stringMatching(/lower bound/)],
  });
  expect(resistancesOf(spectrum({ ct: 0.1, ct_s: 0.1, from: 1 })).charge_transfer_ohm).toBeNull();
  expect(resistancesOf(spectrum({ film: 0, ct: 0, warburg: 0, l_H: 0, noise: 0.002 })).charge_transfer_ohm).toBeNull();
  expect(resistancesOf(spectrum({ film: 1e-4, ct: 0, warburg: 0, l_H: 0 })).charge_transfer_ohm).toBeNull();
});

test("any points give finite values or null", () => {
  const value = fc.integer({ min: -9, max: 9 });
  const point = fc.record({ frequency_Hz: fc.integer({ min: 1, max: 50 }), re_ohm: value, im_ohm: value });
  const property = fc.property(fc.array(point, { minLength: 1 }), (points) => {
    const numbers = Object.values(resistancesOf(points)).filter((value) => typeof value === "number");
    expect(numbers.every(Number.isFinite)).toBe(true);
  });
  fc.assert(property, { seed: 1 });
});

describe.skipIf(!hasSharedData)("measured cells", () => {
  const of = (name: string) => resistancesOf(readSpectra(sharedData(`eis/cells/${name}.csv`), () => {})[0]!);
  test("both resistances rise with cold and with age, and charge transfer at either end of SOC", () => {
    const panasonic = (...names: string[]) => names.map((name) => of(`panasonic-18650pf-${name}`));
    const aged = ["001", "200"].map((cycle) => of(`zhang2020-25C01-cycle${cycle}`));
    for (const series of [panasonic("25C-07", "10C-07", "0C-07", "m20C-05"), aged]) {
      for (const [index, later] of series.slice(1).entries()) {
        const { ohmic_change, charge_transfer_change, warnings } = healthAgainst(later, series[index]!);
        expect([ohmic_change! > 0, charge_transfer_change! > 0.2, warnings]).toEqual([true, true, []]);
      }
    }
    for (const end of panasonic("25C-01", "25C-13")) {
      const health = healthAgainst(end, panasonic("25C-07")[0]!);
      expect([Math.abs(health.ohmic_change!) < 0.06, health.charge_transfer_change! > 2]).toEqual([true, true]);
    }
  });
});
