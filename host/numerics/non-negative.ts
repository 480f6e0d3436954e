// biome-ignore-all lint/style/noNonNullAssertion: loops bound every index
import { solveNormal } from "./cholesky.ts";
import { addScaled, dot, gramOf, normalize } from "./vectors.ts";

/** These three are for columns of unit length. */
const RIDGE = 1e-11;
const FIRST_SIZE = 1e-9;
const LEAST_SLOPE = 1e-9;

export interface NonNegativeFit {
  /** Of each column. */
  sizes: Float64Array;
  /** The sum of squared residuals. */
  cost: number;
}

/** Least squares in which no column's size is negative, by the method of Lawson and Hanson. */
export class NonNegative {
  readonly #lengths: number[];
  readonly #gram: Float64Array;
  readonly #right: Float64Array;
  readonly #x: Float64Array;

  /** It scales the columns to unit length, in place. */
  constructor(
    private readonly columns: Float64Array[],
    private readonly target: Float64Array,
  ) {
    this.#lengths = columns.map(normalize);
    this.#gram = gramOf(columns);
    this.#right = new Float64Array(columns.map((column) => dot(column, target)));
    this.#x = new Float64Array(columns.length).fill(FIRST_SIZE);
  }

  /** `penalties` are Tikhonov's, one a column, as shares of its squared length. Each solve starts from the last. */
  solve(penalties?: number[]): NonNegativeFit {
    const x = this.#x;
    const ridges = x.map((_, i) => RIDGE + (penalties?.[i] ?? 0));
    const trial = new Float64Array(x.length);
    let free = [...x.keys()].filter((i) => x[i]! > 0);
    for (let round = 0; round < 10 * x.length && solveNormal(this.#gram, ridges, this.#right, free, trial); round++) {
      const blocking = advance(x, trial, free);
      if (blocking >= 0) {
        free = free.filter((i) => i !== blocking);
        continue;
      }
      const entering = this.#steepest();
      if (entering < 0 || free.includes(entering)) break;
      free.push(entering);
    }
    const rest = this.target.slice();
    for (const [i, column] of this.columns.entries()) addScaled(rest, column, -x[i]!);
    return { sizes: x.map((value, i) => value / this.#lengths[i]!), cost: dot(rest, rest) };
  }

  /** Of the columns at zero, the one that would help most, or -1. */
  #steepest(): number {
    const x = this.#x;
    let steepest = LEAST_SLOPE;
    let found = -1;
    for (let i = 0; i < x.length; i++) {
      const slope = x[i] === 0 ? this.#right[i]! - dot(x, this.#gram.subarray(i * x.length)) : 0;
      if (slope > steepest) {
        steepest = slope;
        found = i;
      }
    }
    return found;
  }
}

/** Moves `x` towards `goal` until a size reaches zero. Returns which, or -1 if it got there. */
function advance(x: Float64Array, goal: Float64Array, free: number[]): number {
  let reach = 1;
  let blocking = -1;
  for (const i of free) {
    const share = goal[i]! < 0 ? x[i]! / (x[i]! - goal[i]!) : 1;
    if (share < reach) {
      reach = share;
      blocking = i;
    }
  }
  for (const i of free) x[i] = i === blocking ? 0 : Math.max(0, x[i]! * (1 - reach) + reach * goal[i]!);
  return blocking;
}
