// The fit without a guess: many starts scaled to the data, of which ever fewer are followed ever further.

import { type Minimum, minimize } from "../../numerics/minimize.ts";
import { NonNegative } from "../../numerics/non-negative.ts";
import { dot, multiply } from "../../numerics/vectors.ts";
import { type CircuitPart, termsOf } from "./circuit.ts";
import type { CircuitProblem } from "./problem.ts";

/** No term starts smaller than this share of the spectrum, where it would have no gradient. */
const LEAST_SHARE = 0.02;
const PRIMES = Array.from({ length: 1200 }, (_, n) => n + 2).filter(isPrime);

function isPrime(n: number): boolean {
  for (let divisor = 2; divisor * divisor <= n; divisor++) if (n % divisor === 0) return false;
  return true;
}

/** Values by parameter name, for any of them. */
interface Guesses {
  /** Followed to the end, however they fare at first. */
  initial?: Record<string, number>;
  /** Put into the first start. */
  hint?: Record<string, number>;
}

export function search(problem: CircuitProblem, startCount: number, { initial = {}, hint = {} }: Guesses): Minimum {
  const starts = Array.from({ length: startCount }, (_, index) => startOf(problem, index + 1));
  const firstWith = (guess: Record<string, number>): number[] =>
    problem.circuit.parameters.map(({ name }, i) => guess[name] ?? starts[0]?.[i] ?? 1);
  starts[0] = firstWith(hint);
  const advance = (from: Float64Array[], steps: number, tolerance: number) =>
    from.map((x) => minimize(problem, x, steps, tolerance)).sort((a, b) => a.cost - b.cost || 0);
  // Starts that have already met would crowd out slower ones.
  const leaders = (solutions: Minimum[], count: number) =>
    solutions
      .filter(({ cost }, rank) => !(cost < 1.001 * (solutions[rank - 1]?.cost ?? 0)))
      .slice(0, Math.ceil(count))
      .map(({ x }) => x);

  const first = advance(starts.map(problem.unknownsOf), 8, 1e-3);
  const second = advance(leaders(first, startCount / 3), 20, 1e-4);
  const finalists = leaders(second, startCount / 12);
  if (Object.keys(initial).length > 0) finalists.push(problem.unknownsOf(firstWith(initial)));
  return advance(finalists, 6 * startCount, 1e-6)[0] as Minimum;
}

/** Draws the corners and exponents, then solves for the size of each series term, in which the fit is linear. */
function startOf({ circuit, data, model }: CircuitProblem, index: number): number[] {
  let dimension = 0;
  // A Kronecker sequence covers each dimension evenly and needs no seed.
  const draw = () => (index * Math.sqrt(PRIMES[dimension++ % PRIMES.length] as number)) % 1;
  const drawOmega = () => (data.lowest / 5) * ((10 * data.highest) / data.lowest) ** draw();

  function plan(part: CircuitPart, omega: number): (r: number) => number[] {
    if (part.kind === "element") {
      const alpha = part.end - part.first > 1 ? 0.55 + 0.45 * draw() : 1;
      return (r) => part.element.start(r, omega, alpha);
    }
    const inner = part.parts.map((child) => {
      const share = part.kind === "series" ? 30 ** (draw() - 0.5) : 1;
      const build = plan(child, part.kind === "series" ? drawOmega() : omega);
      return (r: number) => build(r * share);
    });
    return (r) => inner.flatMap((build) => build(r));
  }

  const terms = termsOf(circuit.root);
  const plans = terms.map((term) => plan(term, drawOmega()));
  model.values.set(plans.flatMap((build) => build(data.typical_ohm)));
  const columns = terms.map((term) => multiply(data.weights.slice(), model.impedance(term), data.weights));
  const least = columns.map((column) => LEAST_SHARE * Math.sqrt(data.omegas.length / dot(column, column)));
  const { sizes } = new NonNegative(columns, data.target).solve();
  return plans.flatMap((build, i) => build(data.typical_ohm * Math.max(sizes[i] ?? 0, least[i] ?? 0)));
}
