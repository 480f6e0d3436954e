import { expect } from "vitest";
import type { Layer } from "../../../host/formats/policies/network.ts";

const NUDGE = 1e-7;

/** By central differences in double precision. `loss` must read `values` each time. */
export function numericSlopes(values: number[], loss: () => number): number[] {
  return values.map((value, at) => {
    const [above = 0, below = 0] = [NUDGE, -NUDGE].map((nudge) => {
      values[at] = value + nudge;
      return loss();
    });
    values[at] = value;
    return (above - below) / (2 * NUDGE);
  });
}

const rowsOf = (layers: Layer[]) => layers.flatMap(({ weights, biases }) => [...weights, biases]);

/** To single precision of the largest value. */
export function expectClose(actual: number[], expected: number[]) {
  expect(actual.length).toBe(expected.length);
  const error = Math.max(...actual.map((value, at) => Math.abs(value - (expected[at] ?? 0))));
  expect(error).toBeLessThanOrEqual(2e-5 * Math.max(...expected.map(Math.abs)) + 1e-7);
}

export function expectGradient(gradient: Layer[], layers: Layer[], loss: () => number) {
  expectClose(
    rowsOf(gradient).flat(),
    rowsOf(layers).flatMap((row) => numericSlopes(row, loss)),
  );
}
