import { expect, test } from "vitest";
import { extent, largestMagnitude, mean, median, peakToPeak, rms, sum } from "../../../host/common/numbers.ts";
import { toDecimals } from "../../../host/common/wording.ts";

const SUMMARIES = [sum, mean, rms, peakToPeak, largestMagnitude];

test("each summary of a short list is the one worked out by hand", () => {
  expect(SUMMARIES.map((summary) => summary([1, -7, 1, 7]))).toEqual([2, 0.5, 5, 14, 7]);
  expect([median([10, 9, 100]), median([4, 1, 3, 2])]).toEqual([10, 3]);
});

test("a failed reading shows in the result", () => {
  expect(SUMMARIES.map((summary) => summary([1, Number.NaN, 2]))).toEqual(SUMMARIES.map(() => Number.NaN));
});

test("the extent of a million values does not overflow the stack", () => {
  expect(extent(Float64Array.from({ length: 1e6 }, (_, at) => at - 1))).toEqual([-1, 999_998]);
});

test("noise about zero has no sign", () => {
  expect([-0.0004, -0.0006, -10].map((value) => toDecimals(value, 3))).toEqual(["0.000", "-0.001", "-10.000"]);
});
