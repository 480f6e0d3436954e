import { expect, test } from "vitest";
import { fitLoadStep } from "../../../../host/analysis/cell/load-step.ts";

/** 2 A for 30 s from a cell at 4 V, of 50 mΩ and a pair of 20 mΩ and 10 s. */
function stepOf(points: number) {
  const sag_V = 2 * 0.02 * (1 - Math.exp(-3));
  const times_s = Array.from({ length: points }, (_, at) => at + 1);
  const recovery = times_s.map((time_s) => ({ time_s, voltage_V: 4 - sag_V * Math.exp(-time_s / 10) }));
  return { drawn_A: 2, loaded_s: 30, loaded_V: 4 - 2 * 0.05 - sag_V, recovery };
}

test("a recovery gives back the cell's resistance and its slow pair", () => {
  const { r0_ohm, rc } = fitLoadStep(stepOf(60));
  expect([r0_ohm, rc[0]?.r_ohm, rc[0]?.tau_s]).toEqual([
    expect.closeTo(0.05, 3),
    expect.closeTo(0.02, 3),
    expect.closeTo(10, 0),
  ]);
});

test.each([0, 1, 3])("a recovery of %i points gives no resistance, and does not throw", (points) => {
  expect(fitLoadStep(stepOf(points))).toEqual({ r0_ohm: Number.NaN, rc: [] });
});
