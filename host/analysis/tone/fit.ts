// biome-ignore-all lint/style/noNonNullAssertion: loops bound every index
import { Complex } from "complex.js";
import { type ChannelFit, fitChannel } from "./drift-fit.ts";
import { driftTerms, shapeColumn } from "./drift-terms.ts";
import { COSINE, FIRST_SIGNAL, ONE, SINE, type ToneWindow, toneRows } from "./rows.ts";

export interface ToneEstimate {
  /** Peak phasor of channel 0: x = Re(X e^{jθ}). */
  current: Complex;
  /** Channel k over channel 0, for k ≥ 1. `sigma` is the expected RMS of the complex error. */
  ratios: { value: Complex; sigma: number }[];
}

/** How many other sines the windows hold sums for: first those known to be there, then those that may be. */
export interface Interferers {
  known: number;
  possible: number;
}

/** Over more periods than this, too little drift leaks into the tone for its shape to matter. */
const MOST_PERIODS_FOR_SHAPES = 100;

const phasor = ({ coefficients }: ChannelFit) => new Complex(coefficients[0]!, -coefficients[1]!);

export function fitTone(windows: ToneWindow[], interferers: Interferers): ToneEstimate & { currentSigma: number } {
  const rows = toneRows(windows);
  const cosine = rows.columns[COSINE]!;
  const sine = rows.columns[SINE]!;
  const signals = rows.columns.slice(FIRST_SIGNAL);
  const background = [rows.columns[ONE]!, shapeColumn(rows, (t) => t), ...signals.splice(0, 2 * interferers.known)];
  const lines = Array.from({ length: interferers.possible }, () => ({ columns: signals.splice(0, 2), cost: 2 }));
  const currentRows = signals.shift()!;

  const currentFit = fitChannel(rows, currentRows, [cosine, sine, new Float64Array(rows.count), ...background], lines);
  const current = phasor(currentFit);
  // Whatever else the current really does, the voltage follows through the cell's resistance: that is not noise.
  const rest = currentRows.map((value, i) => value - current.re * cosine[i]! + current.im * sine[i]!);
  const terms = rows.periods > MOST_PERIODS_FOR_SHAPES ? lines : [...lines, ...driftTerms(rows)];
  const ratios = signals.map((voltage) => {
    const fit = fitChannel(rows, voltage, [cosine, sine, rest, ...background], terms);
    const value = phasor(fit).div(current);
    // The current's error cancels in the ratio as far as the voltage follows it.
    const uncancelled = Math.min(value.abs(), value.sub(fit.coefficients[2]!).abs());
    return { value, sigma: Math.sqrt(fit.variance + uncancelled ** 2 * currentFit.variance) / current.abs() };
  });
  return { current, ratios, currentSigma: Math.sqrt(currentFit.variance) };
}
