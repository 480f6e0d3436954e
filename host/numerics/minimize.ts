// biome-ignore-all lint/style/noNonNullAssertion: loops bound every index
import { clamp } from "../common/numbers.ts";
import { solveNormal } from "./cholesky.ts";

/** A sum of squared errors e, whose Jacobian is J, over unknowns within bounds. A fixed one has equal bounds. */
export interface BoundedProblem {
  lower: Float64Array;
  upper: Float64Array;
  isLogarithm: boolean[];
  /**
   * The unknowns are all of like size, as logarithms and exponents are, and are damped alike: one that hardly matters
   * then stays where it is. Otherwise each is damped by its own curvature.
   */
  isUniform: boolean;
  /** Not finite where the model fails. */
  costAt(x: Float64Array): number;
  /** Writes JᵀJ, of which the lower triangle is read, and −Jᵀe. `x` is the point that was last costed. */
  linearize(x: Float64Array, gram: Float64Array, downhill: Float64Array): void;
}

export interface Minimum {
  x: Float64Array;
  /** Infinite if the model fails at the start. */
  cost: number;
  iterations: number;
  converged: boolean;
}

/** As shares of the cost for uniform unknowns, and of each one's curvature for others. */
const FIRST_DAMPING = { uniform: 0.1, own: 1e-4 };
const LEAST_DAMPING = 1e-9;
const MOST_DAMPING = 1e8;
/** Of a logarithm. A longer one can land where no gradient brings it back. */
const LONGEST_STEP = 1.5;
/** A step that moves the unknowns less than this in all is rounding. */
const SHORTEST_STEP = 1e-10;

/** Levenberg-Marquardt. It has converged when two steps running each gain under `tolerance` of the cost. */
export function minimize(problem: BoundedProblem, start: Float64Array, most: number, tolerance: number): Minimum {
  const { lower, upper, isLogarithm, isUniform } = problem;
  const size = start.length;
  const x = start.map((value, i) => clamp(value, lower[i]!, upper[i]!));
  const [next, step, downhill, ridges] = [x.slice(), x.slice(), x.slice(), x.slice()];
  const gram = new Float64Array(size * size);
  let cost = problem.costAt(x);
  if (!Number.isFinite(cost)) return { x, cost: Infinity, iterations: 0, converged: false };
  let damping = isUniform ? FIRST_DAMPING.uniform : FIRST_DAMPING.own;
  let smallGains = 0;

  for (let iterations = 1; iterations <= most; iterations++) {
    problem.linearize(x, gram, downhill);
    const free: number[] = [];
    for (let i = 0; i < size; i++) {
      const hasRoom = downhill[i]! > 0 ? x[i]! < upper[i]! : x[i]! > lower[i]!;
      if (hasRoom && gram[i * size + i] !== 0) free.push(i);
    }
    for (let rise = 4; ; rise *= 2) {
      for (let i = 0; i < size; i++) ridges[i] = damping * (isUniform ? cost : gram[i * size + i]!);
      const isSolved = solveNormal(gram, ridges, downhill, free, step);
      if (isSolved) {
        let moved = 0;
        for (let i = 0; i < size; i++) {
          const change = isLogarithm[i] ? clamp(step[i]!, -LONGEST_STEP, LONGEST_STEP) : step[i]!;
          next[i] = clamp(x[i]! + change, lower[i]!, upper[i]!);
          moved += Math.abs(next[i]! - x[i]!);
        }
        if (moved < SHORTEST_STEP) return { x, cost, iterations, converged: true };
        const nextCost = problem.costAt(next);
        if (nextCost <= cost) {
          // A heavily damped step gains little even far from the least cost.
          smallGains = cost - nextCost <= (tolerance * cost) / Math.max(1, damping) ? smallGains + 1 : 0;
          cost = nextCost;
          x.set(next);
          break;
        }
      }
      damping *= rise;
      if (damping > MOST_DAMPING) return { x, cost, iterations, converged: isSolved };
    }
    if (smallGains === 2) return { x, cost, iterations, converged: true };
    damping = Math.max(damping / 5, LEAST_DAMPING);
  }
  return { x, cost, iterations: most, converged: false };
}
