// How a voltage channel's response differs from the current channel's.
//
// With h = jx/(1 + jx) and x = f/corner, a first-order filter whose time constant is off by a has the log
// response −a·h + a²h²/2 − …, and a delay adds a term in jx. So the log of the ratio of two channels is
// linear in four real numbers: a gain, and the "shape" (h, h², jx).
import { Complex } from "complex.js";
import { leastSquares } from "../../numerics/least-squares.ts";

export interface ChannelMatch {
  gain: number;
  shape: number[];
  /** RMS of what the model leaves, as a fraction. */
  residual: number;
}

function shapeTerms(frequency_Hz: number, corner_Hz: number): Complex[] {
  const jx = new Complex(0, frequency_Hz / corner_Hz);
  const h = jx.div(jx.add(1));
  return [h, h.mul(h), jx];
}

/** The ratio of the two responses, over its value at DC. */
export function shapeAt(shape: number[], frequency_Hz: number, corner_Hz: number): Complex {
  const terms = shapeTerms(frequency_Hz, corner_Hz);
  return terms.reduce((sum, term, index) => sum.add(term.mul(shape[index] ?? 0)), new Complex(0)).exp();
}

/** `ratio` is a measured impedance over the true one. Needs three frequencies or more. */
export function fitChannelMatch(points: { frequency_Hz: number; ratio: Complex }[], corner_Hz: number): ChannelMatch {
  const { coefficients, cost } = leastSquares(
    points.flatMap(({ frequency_Hz, ratio }) => {
      const row = [new Complex(1), ...shapeTerms(frequency_Hz, corner_Hz), ratio.log()];
      return [row.map(({ re }) => re), row.map(({ im }) => im)];
    }),
  );
  const [logGain = 0, ...shape] = coefficients;
  return { gain: Math.exp(logGain), shape, residual: Math.sqrt(cost / (points.length - 2)) };
}
