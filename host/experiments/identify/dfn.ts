import { dfnParameters, withParameters } from "../../analysis/identify/dfn-parameters.ts";
import { estimatesOf } from "../../analysis/identify/estimates.ts";
import { fit } from "../../analysis/identify/fit.ts";
import type { FitParameter, FitProblem } from "../../analysis/identify/problem.ts";
import { type Trial, weightsOf } from "../../analysis/identify/trial.ts";
import { InputError } from "../../common/errors.ts";
import { type Cell, socAt } from "../../formats/cells/cell.ts";
import type { DfnCell } from "../../formats/cells/dfn/cell-file.ts";
import {
  chargeOf,
  type Dfn,
  dfnSchema,
  type Electrode,
  flawOf,
  stoichiometryAt,
} from "../../formats/cells/dfn/parameters.ts";
import { DEFAULT_RESOLUTION } from "../../runner/dfn.ts";
import { openDfn } from "../../runner/model.ts";
import type { Fitted } from "./fitted.ts";
import { ambientOf } from "./replay.ts";

/** Of a value or of its span: far above rounding, and far below where the model bends. */
const NUDGE = 1e-6;
/** Finer than the default, so that a change in the solver's steps does not pass for a change in the fit. */
const TOLERANCE_V = 2e-5;
const OUTLIER_V = 0.02;
/**
 * A model that empties a little early is wrong by volts, with slopes so steep that they would hold every step of the
 * fit to nothing. So errors level off at this size, which is also that of every row after the model's end.
 */
const LARGEST_ERROR_V = 0.5;

/** The same model, but fuller by `soc` at any SOC. */
function fuller(dfn: Dfn, soc: number): Dfn {
  const moved = (side: Electrode): Electrode => ({
    ...side,
    empty_stoichiometry: stoichiometryAt(side, soc),
    full_stoichiometry: stoichiometryAt(side, 1 + soc),
  });
  return { ...dfn, negative: moved(dfn.negative), positive: moved(dfn.positive) };
}

const lesserCharge = ({ negative, positive, area_m2 }: Dfn): number =>
  Math.min(chargeOf(negative, area_m2), chargeOf(positive, area_m2));

function startOf(cell: Cell, { file, log }: Trial, soc?: number): FitParameter {
  const start = soc ?? socAt(cell, (log.voltage_V[0] ?? 0) - cell.r0_ohm * (log.current_A[0] ?? 0));
  return { name: `start_soc of ${file}`, start, lower: soc ?? 0, upper: soc ?? 1, span: 1 };
}

/** The parameters are those named, and then each trial's starting SOC, which `soc` fixes. */
export function dfnProblem(cell: DfnCell, own: FitParameter[], trials: Trial[], soc?: number): FitProblem {
  const names = own.map(({ name }) => name);
  const parameters = [...own, ...trials.map((trial) => startOf(cell, trial, soc))];
  const weights = trials.map(weightsOf);
  const resolution = { ...DEFAULT_RESOLUTION, tolerance_V: TOLERANCE_V };
  return {
    parameters,
    outlier: OUTLIER_V,
    predict(values, withSlopes, emit) {
      const dfn = withParameters(cell.dfn, names, values);
      const slopes = new Float64Array(parameters.length);
      if (!dfnSchema.safeParse(dfn).success || flawOf(dfn)) return emit(0, Number.NaN, 1, slopes);
      const nudges = own.map(({ log, lower, upper, span = upper - lower }, index) => {
        const value = values[index] ?? 0;
        const size = NUDGE * (log ? value : span);
        return { index, size, dfn: withParameters(cell.dfn, names, values.with(index, value + size)) };
      });
      for (const [series, trial] of trials.entries()) {
        const ofStart = soc === undefined ? [{ index: own.length + series, size: NUDGE, dfn: fuller(dfn, NUDGE) }] : [];
        const used = withSlopes ? [...nudges, ...ofStart] : [];
        const options = { resolution, ambient_degC: ambientOf(cell, trial), nudged: used.map((nudge) => nudge.dfn) };
        const model = openDfn({ ...cell, dfn }, values[own.length + series] ?? 0, options);
        if (trial.start_degC !== undefined) model.heat(trial.start_degC);
        slopes.fill(0);
        for (const [at, { isMeasured, current_A, voltage_V, mean_A, duration_s }] of trial.steps.entries()) {
          if (isMeasured) {
            const model_V = model.voltage_V(current_A);
            const kept = model.end() ? 0 : 1 / Math.hypot(1, (model_V - voltage_V) / LARGEST_ERROR_V);
            for (const [place, { index, size }] of used.entries()) {
              slopes[index] = (kept ** 3 * (model.nudged_V(current_A, place + 1) - model_V)) / size;
            }
            emit(series, kept ? kept * (model_V - voltage_V) : LARGEST_ERROR_V, weights[series]?.[at] ?? 0, slopes);
          }
          // A mean that differs only by rounding would cut the solver's step short.
          model.hold(Math.abs(mean_A - current_A) < 1e-9 * trial.peak_A ? current_A : mean_A, duration_s);
        }
      }
    },
  };
}

export function identifyDfn(
  given: Cell | undefined,
  names: string[],
  trials: Trial[],
  { soc, onIteration }: { soc?: number; onIteration?: () => void } = {},
): Fitted {
  if (!given?.dfn) {
    throw new InputError(
      "--model dfn needs a DFN to start from. Give --cell nca-18650, a BPX file or a DFN cell file.",
    );
  }
  const own = dfnParameters(given.dfn, names);
  const problem = dfnProblem({ ...given, dfn: given.dfn }, own, trials, soc);
  const { values, iterations, converged } = fit(problem, { iterations: 40, tolerance: 1e-3, onIteration });
  const dfn = withParameters(
    given.dfn,
    own.map(({ name }) => name),
    values,
  );
  const growth = lesserCharge(dfn) / lesserCharge(given.dfn);
  return {
    // Writing the cell renews the rest of its nameplate.
    cell: { ...given, dfn, capacity_Ah: growth * given.capacity_Ah },
    starts: [...values.subarray(own.length)],
    parameters: estimatesOf(problem, values),
    iterations,
    converged,
  };
}
