// A cell's resistance, and its slow polarisation, from how its voltage recovers when a load is taken off.
import { mean, sum } from "../../common/numbers.ts";
import { geometricSeries } from "../../numerics/interpolate.ts";
import { leastBy } from "../../numerics/least.ts";
import { leastSquares } from "../../numerics/least-squares.ts";

export interface LoadStep {
  /** Drawn for `loaded_s`, at the end of which the cell stood at `loaded_V`. */
  drawn_A: number;
  loaded_s: number;
  loaded_V: number;
  /** Times are from the release. */
  recovery: { time_s: number; voltage_V: number }[];
}

export interface StepFit {
  r0_ohm: number;
  rc: { r_ohm: number; tau_s: number }[];
}

const TIME_CONSTANTS = 61;
const FEWEST_POINTS = 4;
/** A pair is kept only if it stands this many standard errors clear of the noise. */
const LEAST_SIGMAS = 6;

/** Least squares for voltage = rested − sag × exp(−t/τ). */
function fitAt(recovery: LoadStep["recovery"], tau_s: number) {
  const decay = recovery.map(({ time_s }) => Math.exp(-time_s / tau_s));
  const { coefficients, cost } = leastSquares(recovery.map(({ voltage_V }, at) => [1, -(decay[at] ?? 0), voltage_V]));
  const [rested_V = 0, sag_V = 0] = coefficients;
  const meanDecay = mean(decay);
  const spread = sum(decay.map((value) => (value - meanDecay) ** 2));
  return { tau_s, sag_V, rested_V, cost, sigma_V: Math.sqrt(cost / spread / recovery.length) };
}

/** What is quicker than the first point of the recovery counts as `r0_ohm`. That is NaN with too few points. */
export function fitLoadStep({ drawn_A, loaded_s, loaded_V, recovery }: LoadStep): StepFit {
  if (recovery.length < FEWEST_POINTS) return { r0_ohm: Number.NaN, rc: [] };
  const [first_s = 0, last_s = 0] = [recovery[0]?.time_s, recovery.at(-1)?.time_s];
  const fits = geometricSeries(first_s, last_s / 2, TIME_CONSTANTS).map((tau_s) => fitAt(recovery, tau_s));
  const { tau_s, sag_V, rested_V, sigma_V } = leastBy(fits, ({ cost }) => cost);
  if (!(sag_V > LEAST_SIGMAS * sigma_V)) {
    return { r0_ohm: (mean(recovery.map(({ voltage_V }) => voltage_V)) - loaded_V) / drawn_A, rc: [] };
  }
  const r_ohm = sag_V / (drawn_A * -Math.expm1(-loaded_s / tau_s));
  return { r0_ohm: (rested_V - sag_V - loaded_V) / drawn_A, rc: [{ r_ohm, tau_s }] };
}
