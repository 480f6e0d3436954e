// The circuit's voltage over each log, with forward sensitivities. Over a step a pair moves exactly as
// v' = a·v + (1 − a)·R·I, with a = exp(−Δt/τ), and the derivative of v by each parameter follows the same recurrence.
// The core temperature is given: the thermal fit takes turns with this one.

import { Place } from "../../numerics/interpolate.ts";
import { type CircuitCurves, COLDNESS, DEGC_POINTS, OCV_POINTS, SOC_POINTS } from "./circuit.ts";
import type { ParameterLayout } from "./circuit-parameters.ts";
import type { Emit, FitProblem } from "./problem.ts";
import { type Trial, type TrialStep, weightsOf } from "./trial.ts";

/** A sensitivity that has died away to this is dropped, which keeps the rows sparse. */
const FORGOTTEN = 1e-8;

/** One element on its way through one log. */
class Branch {
  voltage_V = 0;
  /** The voltage's derivative by each parameter, of which only `own` can be other than zero. */
  readonly slopes: Float64Array;
  readonly own: Int32Array;
  readonly #warm: number[];
  readonly #warmSlopes: number[];

  constructor(
    readonly values: Float64Array,
    readonly at: ParameterLayout["elements"][number] & { start: number; activation: number; end: number },
    readonly places: Record<"soc" | "degC" | "current", Place>,
  ) {
    this.slopes = new Float64Array(values.length);
    const curves = Array.from({ length: at.end - at.r }, (_, index) => at.r + index);
    this.own = Int32Array.from([...curves, at.start, ...(at.activation < 0 ? [] : [at.activation])]);
    this.#warm = COLDNESS.map((coldness) => Math.exp(coldness * (values[at.activation] ?? 0)));
    this.#warmSlopes = COLDNESS.map((coldness, point) => coldness * (this.#warm[point] ?? 0));
  }

  /** `scale` times the resistance where the places are. Its derivatives are added to `slopes`. */
  resistance(scale: number, slopes: Float64Array | undefined): number {
    const { values, at } = this;
    const { soc, degC, current } = this.places;
    const r_ohm = soc.value(values, at.r);
    const factor = current.value(values, at.factor);
    const warm = degC.value(this.#warm);
    if (slopes && scale !== 0) {
      soc.spread(slopes, at.r, scale * factor * warm);
      current.spread(slopes, at.factor, scale * r_ohm * warm);
      (slopes[at.start] as number) += scale * factor * warm * soc.slope(values, at.r);
      if (at.activation >= 0)
        (slopes[at.activation] as number) += scale * r_ohm * factor * degC.value(this.#warmSlopes);
    }
    return scale * r_ohm * factor * warm;
  }

  /** Adds the derivatives of the present voltage to `output`, if given, and then takes the step. */
  advance({ duration_s, mean_A }: TrialStep, output: Float64Array | undefined): void {
    const { values, at, slopes, own } = this;
    const { soc } = this.places;
    const tau_s = soc.value(values, at.tau);
    const kept = Math.exp(-duration_s / tau_s);
    if (output) {
      for (let place = 0; place < own.length; place++) {
        const index = own[place] as number;
        const slope = slopes[index] as number;
        if (slope === 0) continue;
        (output[index] as number) += slope;
        slopes[index] = Math.abs(slope) < FORGOTTEN ? 0 : slope * kept;
      }
      const byTau = ((this.voltage_V - this.resistance(mean_A, undefined)) * kept * duration_s) / (tau_s * tau_s);
      soc.spread(slopes, at.tau, byTau);
      (slopes[at.start] as number) += byTau * soc.slope(values, at.tau);
    }
    this.voltage_V = kept * this.voltage_V + this.resistance((1 - kept) * mean_A, output && slopes);
  }
}

/** `cores_degC` has one value for each step of each trial, and `error_V` is the size of error that is expected. */
export function circuitProblem(
  circuit: CircuitCurves,
  layout: ParameterLayout,
  trials: Trial[],
  cores_degC: Float64Array[],
  error_V: number,
): FitProblem {
  const weights = trials.map((trial) => weightsOf(trial).map((weight) => weight / error_V ** 2));

  function follow(series: number, values: Float64Array, withSlopes: boolean, emit: Emit): void {
    const { steps } = trials[series] as Trial;
    const [weight, core_degC] = [weights[series], cores_degC[series]] as [Float64Array, Float64Array];
    const start = layout.starts + series;
    const ocv = new Place(OCV_POINTS, true);
    const places = { soc: new Place(SOC_POINTS), degC: new Place(DEGC_POINTS), current: new Place(circuit.currents_A) };
    const [r0, ...pairs] = layout.elements.map((at, index) => {
      const activation = circuit.activation_kJ_per_mol.length > 0 ? layout.activation + Math.min(index, 1) : -1;
      return new Branch(values, { ...at, start, activation, end: at.factor + circuit.currents_A.length }, places);
    }) as [Branch, ...Branch[]];
    const legs = (circuit.offsets_V[series]?.length ?? 0) / SOC_POINTS.length;
    const row = new Float64Array(values.length);
    const slopes = withSlopes ? row : undefined;

    for (let at = 0; at < steps.length; at++) {
      const step = steps[at] as TrialStep;
      const soc = (values[start] as number) + step.charge_Ah / circuit.capacity_Ah;
      places.soc.moveTo(soc);
      places.degC.moveTo(core_degC[at] as number);
      places.current.moveTo(step.current_A);
      let model_V = ocv.moveTo(soc).value(values, layout.ocv);
      if (slopes) {
        ocv.spread(slopes.fill(0), layout.ocv, 1);
        slopes[start] = ocv.slope(values, layout.ocv);
      }
      model_V += r0.resistance(step.current_A, slopes);
      const leg = step.current_A > 0 ? 0 : 1;
      if (leg < legs && step.rested_s === 0) {
        const first = (layout.offsets[series] ?? 0) + leg * SOC_POINTS.length;
        model_V += places.soc.value(values, first);
        places.soc.spread(row, first, 1);
        (row[start] as number) += places.soc.slope(values, first);
      }
      for (const pair of pairs) {
        model_V += pair.voltage_V;
        pair.advance(step, slopes);
      }
      if (weight[at]) emit(series, model_V - step.voltage_V, weight[at] as number, row);
    }
  }

  return {
    parameters: layout.parameters,
    priors: layout.priors,
    predict(values, withSlopes, emit) {
      for (const series of trials.keys()) follow(series, values, withSlopes, emit);
    },
  };
}
