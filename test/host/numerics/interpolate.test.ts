import fc from "fast-check";
import { expect, test } from "vitest";
import { geometricSeries, interpolate, Place, vertexOf } from "../../../host/numerics/interpolate.ts";
import { rising } from "../../../host/numerics/rising.ts";

test("a straight line is read exactly, in any order and with repeated points, and is level beyond its ends", () => {
  const tenths = fc.integer({ min: -30, max: 30 }).map((count) => count / 10);
  const property = fc.property(fc.array(tenths, { minLength: 1 }), fc.array(tenths), (given, asked) => {
    const points = given.toSorted((a, b) => a - b);
    const values = points.map((x) => 3 * x + 1);
    const place = new Place(points);
    for (const x of asked) {
      const expected = 3 * Math.min(Math.max(x, points[0]!), points.at(-1)!) + 1;
      expect(place.moveTo(x).value(values)).toBeCloseTo(expected, 12);
      expect(interpolate(points, values, x)).toBeCloseTo(expected, 12);
    }
  });
  fc.assert(property, { seed: 1 });
});

test("on a point the slope is that below it, and beyond the ends it is zero unless the curve runs on", () => {
  const [points, values] = [Float64Array.of(0, 1, 3), [0, 2, 3]];
  const slopes = (runsOn: boolean) => [-1, 0, 1, 2, 3, 4].map((x) => new Place(points, runsOn).moveTo(x).slope(values));
  expect(slopes(false)).toEqual([0, 2, 2, 0.5, 0.5, 0]);
  expect(slopes(true)).toEqual([2, 2, 2, 0.5, 0.5, 0.5]);
  expect(new Place(points, true).moveTo(5).value(values)).toBe(4);
  expect(interpolate([0, 1], [0.7, 0.1], 1)).toBe(0.1);
  expect(interpolate(points, values, Number.NaN)).toBeNaN();
});

test("a parabola's vertex, a geometric series and the nearest rising values have their closed forms", () => {
  expect(vertexOf(1.25 ** 2, 0.25 ** 2, 0.75 ** 2)).toBe(0.25);
  expect(vertexOf(1, 1, 1)).toBe(0);
  expect(geometricSeries(2, 32, 3)).toEqual([2, 8, 32]);
  expect(rising([1, 4, 3, 2, 5])).toEqual([1, 3, 3, 3, 5]);
});
