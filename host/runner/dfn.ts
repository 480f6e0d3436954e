// Puts a DFN's parameters into a plant module, in the orders of assembly/plant/dfn/layout.ts.

import { Common, End, HIGHEST_V, Layer, LOWEST_V, SaltCurve, SolidCurve } from "../../assembly/plant/dfn/layout.ts";
import { clamp } from "../common/numbers.ts";
import { type Curve, formulaOf } from "../formats/cells/dfn/curve.ts";
import type { Dfn, Electrode } from "../formats/cells/dfn/parameters.ts";

/** The exports of assembly/plant/dfn/parts.ts. */
export interface DfnBuilder {
  memory: WebAssembly.Memory;
  addDfnParameters(): number;
  addDfnCurve(count: number, end: number): number;
  buildDfn(electrode: number, separator: number, radial: number, tolerance_V: number): void;
}

export interface Resolution {
  /** Finite volumes in each electrode and in the separator, and nodes in each particle. */
  electrode: number;
  separator: number;
  radial: number;
  /** The local error that a step may make. */
  tolerance_V: number;
}

export const DEFAULT_RESOLUTION: Resolution = { electrode: 12, separator: 4, radial: 16, tolerance_V: 1e-4 };

/** What the voltage reads while the model cannot carry the current. */
export const PINNED_V = [LOWEST_V, HIGHEST_V];

export const END_REASONS: Record<number, string> = {
  [End.NegativeEmpty]: "the negative particles are empty at their surface",
  [End.NegativeFull]: "the negative particles are full at their surface",
  [End.PositiveEmpty]: "the positive particles are empty at their surface",
  [End.PositiveFull]: "the positive particles are full at their surface",
  [End.Depleted]: "the electrolyte is depleted",
  [End.Overloaded]: "the current is more than the cell can carry",
};

const SOLID_SAMPLES = 4097;
const SALT_SAMPLES = 1025;
/** Of the initial concentration. */
const MOST_SALT = 6;
/** Fitted potentials blow up outside the range that they were made for. */
const LARGEST = 100;

/** Where a curve has no value, as a logarithm at 0, it takes the nearest that it has. */
function sample(curve: Curve, count: number, end: number): Float64Array {
  if (typeof curve === "number") return Float64Array.of(curve);
  const formula = formulaOf(curve);
  const samples = new Float64Array(count);
  for (let at = 0; at < count; at++) samples[at] = formula((end * at) / (count - 1));
  let last = samples.find(Number.isFinite) ?? 0;
  return samples.map((value) => {
    if (Number.isFinite(value)) last = clamp(value, -LARGEST, LARGEST);
    return last;
  });
}

function numbersOf(dfn: Dfn): Float64Array {
  const { electrolyte } = dfn;
  const numbers = new Float64Array(Common.Count + 3 * Layer.Count);
  numbers[Common.Area] = dfn.area_m2;
  numbers[Common.ContactResistance] = dfn.contact_ohm_m2;
  numbers[Common.ReferenceTemperature] = dfn.reference_K;
  numbers[Common.SelfHeating] = Number(dfn.self_heating);
  numbers[Common.Concentration] = electrolyte.concentration_mol_m3;
  numbers[Common.Transference] = electrolyte.transference;
  numbers[Common.ConductivityEnergy] = electrolyte.conductivity_energy_J_mol;
  numbers[Common.DiffusivityEnergy] = electrolyte.diffusivity_energy_J_mol;
  numbers[Common.ActivityFactor] = electrolyte.activity_factor;
  const layers: (Electrode | Dfn["separator"])[] = [dfn.negative, dfn.separator, dfn.positive];
  for (const [index, layer] of layers.entries()) {
    const own = numbers.subarray(Common.Count + index * Layer.Count);
    own[Layer.Thickness] = layer.thickness_m;
    own[Layer.Porosity] = layer.porosity;
    own[Layer.TransportEfficiency] = layer.transport_efficiency;
    if (!("radius_m" in layer)) continue;
    own[Layer.Conductivity] = layer.conductivity_S_m;
    own[Layer.ActiveFraction] = layer.active_fraction;
    own[Layer.Radius] = layer.radius_m;
    own[Layer.MaxConcentration] = layer.max_concentration_mol_m3;
    own[Layer.EmptyStoichiometry] = layer.empty_stoichiometry;
    own[Layer.FullStoichiometry] = layer.full_stoichiometry;
    own[Layer.RateConstant] = layer.rate_constant;
    own[Layer.FilmResistance] = layer.film_ohm_m2;
    own[Layer.RateEnergy] = layer.rate_energy_J_mol;
    own[Layer.DiffusivityEnergy] = layer.diffusivity_energy_J_mol;
  }
  return numbers;
}

function curvesOf({ electrolyte, negative, positive }: Dfn): Curve[] {
  const curves: Curve[] = [];
  curves[SaltCurve.Conductivity] = electrolyte.conductivity_S_m;
  curves[SaltCurve.Diffusivity] = electrolyte.diffusivity_m2_s;
  curves[SaltCurve.Activity] = electrolyte.activity;
  curves[SaltCurve.ActivityPerKelvin] = electrolyte.activity_per_K;
  for (const side of [negative, positive]) {
    const first = curves.length;
    curves[first + SolidCurve.Potential] = side.ocp_V;
    curves[first + SolidCurve.Entropic] = side.entropic_V_per_K;
    curves[first + SolidCurve.Diffusivity] = side.diffusivity_m2_s;
  }
  return curves;
}

/** Sampling takes longer than a charge does, and a training opens thousands of cells with the same curves. */
const lastSampled: { curve: Curve; end: number; samples: Float64Array }[] = [];

/** After the module's first cell, which the model stands in for. Each of `nudged` differs very slightly from `dfn`. */
export function addDfn(module: DfnBuilder, dfn: Dfn, resolution = DEFAULT_RESOLUTION, nudged: Dfn[] = []): void {
  const write = (address: number, values: Float64Array) => new Float64Array(module.memory.buffer, address).set(values);
  const sampled: Map<Curve, Float64Array>[] = curvesOf(dfn).map(() => new Map());
  for (const set of [dfn, ...nudged]) {
    write(module.addDfnParameters(), numbersOf(set));
    for (const [index, curve] of curvesOf(set).entries()) {
      const ofSalt = index < SaltCurve.Count;
      const end = ofSalt ? MOST_SALT * dfn.electrolyte.concentration_mol_m3 : 1;
      const last = lastSampled[index];
      const known =
        sampled[index]?.get(curve) ?? (last?.curve === curve && last.end === end ? last.samples : undefined);
      const samples = known ?? sample(curve, ofSalt ? SALT_SAMPLES : SOLID_SAMPLES, end);
      sampled[index]?.set(curve, samples);
      if (typeof curve === "string") lastSampled[index] = { curve, end, samples };
      write(module.addDfnCurve(samples.length, end), samples);
    }
  }
  module.buildDfn(resolution.electrode, resolution.separator, resolution.radial, resolution.tolerance_V);
}
