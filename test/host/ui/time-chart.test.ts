import { expect, test } from "vitest";
import { clockTime } from "../../../host/ui/page/wording.ts";
import { envelopeOf, timeChart } from "../../../host/ui/plots/time-chart.ts";

test("a minute of the fortieth day has a readable axis", () => {
  const from_s = 40 * 86_400 + 3 * 3600 + 12 * 60 + 10;
  const { x } = timeChart([], { leastSpan: 1, frame: { range_s: [from_s, from_s + 60], width: 540, marginLeft: 56 } });
  expect(x.label).toBe("Test time after 40 d 3:12:00 / s");
  expect(x.ticks).toEqual([10, 20, 30, 40, 50, 60, 70]);
  expect([clockTime(59.996, 2), clockTime(3599.6)]).toEqual(["0:01:00.00", "1:00:00"]);
});

test("a thinned signal keeps a spike of one row, and drops blank rows", () => {
  const time_s = Array.from({ length: 10_000 }, (_, row) => row);
  const values = time_s.map((row) => (row === 4321 ? 9 : row % 7 === 0 ? Number.NaN : 1));
  const points = envelopeOf(time_s, values, 50);
  expect(points.length).toBeLessThanOrEqual(102);
  expect(points.filter(([, value]) => value !== 1)).toEqual([[4321, 9]]);
});
