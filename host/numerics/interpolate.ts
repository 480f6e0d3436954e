// biome-ignore-all lint/style/noNonNullAssertion: loops bound every index
import { clamp } from "../common/numbers.ts";

/** A place among points that never fall, for reading values joined by straight lines. It is quickest to move a little. */
export class Place {
  /** Of the point that starts the segment. A new place on a point is in the segment below it. */
  index = 0;
  /** Of the way to the next point. */
  share = 0;
  /** The share's derivative. */
  #rate = 0;

  /** Beyond the ends the values are level, unless the curve `runsOn`. */
  constructor(
    readonly points: ArrayLike<number>,
    readonly runsOn = false,
  ) {}

  moveTo(x: number): this {
    const { points } = this;
    if (points.length < 2) return this;
    if (x < points[this.index]! || x > points[this.index + 1]!) this.index = segmentOf(points, x);
    const from = points[this.index]!;
    const width = points[this.index + 1]! - from;
    const share = width > 0 ? (x - from) / width : Number(x > from);
    this.share = this.runsOn ? share : clamp(share, 0, 1);
    this.#rate = this.share === share && width > 0 ? 1 / width : 0;
    return this;
  }

  /** The curve's values start at `first`. */
  value(values: ArrayLike<number>, first = 0): number {
    const at = first + this.index;
    // Exact on a point, so that a value read from a table prints as it was written.
    if (this.share === 0 || this.share === 1) return values[at + this.share]!;
    return values[at]! + this.share * (values[at + 1]! - values[at]!);
  }

  slope(values: ArrayLike<number>, first = 0): number {
    return this.#rate === 0 ? 0 : this.#rate * (values[first + this.index + 1]! - values[first + this.index]!);
  }

  /** Adds `factor` times the derivative of the value here by each of the curve's values. */
  spread(slopes: Float64Array, first: number, factor: number): void {
    slopes[first + this.index]! += factor * (1 - this.share);
    slopes[first + this.index + 1]! += factor * this.share;
  }
}

/** By bisection: the last point below `x` that starts a segment, or else the first. */
function segmentOf(points: ArrayLike<number>, x: number): number {
  let low = 0;
  for (let high = points.length - 1; high - low > 1; ) {
    const middle = (low + high) >> 1;
    if (points[middle]! < x) low = middle;
    else high = middle;
  }
  return low;
}

/** Linear between the points, and level beyond them. */
export const interpolate = (points: ArrayLike<number>, values: ArrayLike<number>, x: number): number =>
  new Place(points).moveTo(x).value(values);

/** Where the parabola through three evenly spaced values turns, in spacings from the middle one. */
export const vertexOf = (before: number, at: number, after: number): number =>
  (after - before) / (2 * (2 * at - before - after)) || 0;

/** `count` values of one ratio, from `first` to `last`. */
export const geometricSeries = (first: number, last: number, count: number): number[] =>
  Array.from({ length: count }, (_, step) => first * (last / first) ** (step / (count - 1)));
