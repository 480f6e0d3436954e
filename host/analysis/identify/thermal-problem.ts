// The surface temperature over each log for a given heat, with forward sensitivities. It steps as
// assembly/plant/cell/thermal.ts does, and each derivative solves the same two equations with a source of its own.
import type { Cell } from "../../formats/cells/cell.ts";
import type { FitProblem } from "./problem.ts";
import { type Trial, type TrialStep, weightsOf } from "./trial.ts";

export const THERMAL_KEYS = ["core_to_surface_K_per_W", "surface_to_ambient_K_per_W", "core_J_per_K"] as const;

const LONGEST_S = 2;
const MOST_PARTS = 30;
const ERROR_K = 0.3;
/** Of each value's logarithm, about where it starts. Only the product of R_c and the core's capacity shows clearly. */
const DOUBT = [1, 2, 1];

/** Fits the first `count` of THERMAL_KEYS. `heats_W` has one value for each step of each trial. */
export function thermalProblem(
  thermal: Cell["thermal"],
  count: number,
  trials: Trial[],
  heats_W: Float64Array[],
): FitProblem {
  const keys = THERMAL_KEYS.slice(0, count);
  const weights = trials.map(weightsOf);
  return {
    parameters: keys.map((name) => ({
      name,
      start: thermal[name],
      lower: thermal[name] / 100,
      upper: thermal[name] * 100,
      log: true,
    })),
    priors: keys.map((name, at) => ({ terms: [[at, 1]], mean: Math.log(thermal[name]), sigma: DOUBT[at] ?? 1 })),
    outlier: 3 * ERROR_K,
    predict([inner = 1, outer = 1, core_J_per_K = thermal.core_J_per_K], withSlopes, emit) {
      for (const [series, { steps, ambient_degC = 0, start_degC = ambient_degC }] of trials.entries()) {
        const [weight, heat_W] = [weights[series], heats_W[series]] as [Float64Array, Float64Array];
        const [coreSlopes, slopes] = [new Float64Array(count), new Float64Array(count)];
        let core_K = start_degC - ambient_degC;
        let surface_K = core_K;
        for (let at = 0; at < steps.length; at++) {
          const { surface_degC, duration_s } = steps[at] as TrialStep;
          if (weight[at])
            emit(series, ambient_degC + surface_K - surface_degC, (weight[at] as number) / ERROR_K ** 2, slopes);
          const parts = Math.min(MOST_PARTS, Math.ceil(duration_s / LONGEST_S));
          const step_s = duration_s / parts;
          const link = step_s / inner;
          const a = core_J_per_K + link;
          const b = thermal.surface_J_per_K + link + step_s / outer;
          const scale = 1 / (a * b - link * link);
          for (let part = 0; part < parts; part++) {
            const before_K = core_K;
            const core_J = core_J_per_K * core_K + (heat_W[at] as number) * step_s;
            const surface_J = thermal.surface_J_per_K * surface_K;
            core_K = (b * core_J + link * surface_J) * scale;
            surface_K = (a * surface_J + link * core_J) * scale;
            for (let index = 0; withSlopes && index < count; index++) {
              const across = index === 0 ? (link / inner) * (core_K - surface_K) : 0;
              const first =
                core_J_per_K * (coreSlopes[index] as number) + across + (index === 2 ? before_K - core_K : 0);
              const second =
                thermal.surface_J_per_K * (slopes[index] as number) -
                across +
                (index === 1 ? (step_s * surface_K) / outer ** 2 : 0);
              coreSlopes[index] = (b * first + link * second) * scale;
              slopes[index] = (a * second + link * first) * scale;
            }
          }
        }
      }
    },
  };
}
