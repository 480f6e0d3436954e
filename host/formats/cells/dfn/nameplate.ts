// The equivalent circuit that the host's checks and gains take a DFN for: the model at half charge, 25 °C and small
// current, in closed form.
import { clamp } from "../../../common/numbers.ts";
import type { Cell } from "../cell.ts";
import { NOMINAL } from "../cell-table.ts";
import { type Curve, formulaOf } from "./curve.ts";
import {
  chargeOf,
  type Dfn,
  type Electrode,
  FARADAY_C_PER_MOL,
  GAS_J_PER_MOL_K,
  stoichiometryAt,
  ZERO_DEGC_K,
} from "./parameters.ts";

const KELVIN = ZERO_DEGC_K + NOMINAL.degC;
const THERMAL_V = (GAS_J_PER_MOL_K * KELVIN) / FARADAY_C_PER_MOL;
const OCV_INTERVALS = 200;

function nominal(dfn: Dfn, given: Curve, x: number, energy_J_mol: number): number {
  return formulaOf(given)(x) * Math.exp((energy_J_mol / GAS_J_PER_MOL_K) * (1 / dfn.reference_K - 1 / KELVIN));
}

function potentialOf(dfn: Dfn, side: Electrode): (soc: number) => number {
  const [ocp, entropic] = [formulaOf(side.ocp_V), formulaOf(side.entropic_V_per_K)];
  return (soc) => {
    // A logarithm has no value at the very ends.
    const x = clamp(stoichiometryAt(side, soc), 1e-6, 1 - 1e-6);
    return ocp(x) + (KELVIN - dfn.reference_K) * entropic(x);
  };
}

function ocvOf(dfn: Dfn): Cell["ocv"] {
  const [negative, positive] = [potentialOf(dfn, dfn.negative), potentialOf(dfn, dfn.positive)];
  // Closer together at the ends, where the curve is steep.
  const soc = Array.from({ length: OCV_INTERVALS + 1 }, (_, at) => (1 - Math.cos((Math.PI * at) / OCV_INTERVALS)) / 2);
  let peak_V = 0;
  const V = soc.map((at) => {
    peak_V = Math.max(peak_V, positive(at) - negative(at) || 0);
    return peak_V;
  });
  return { soc, V };
}

/** A porous electrode with linear kinetics (Newman and Tobias, 1962). */
function electrodeResistance(dfn: Dfn, side: Electrode, bulk_S_m: number): number {
  const x = stoichiometryAt(side, 0.5);
  const rate = nominal(dfn, side.rate_constant, x, side.rate_energy_J_mol);
  const exchange_A_m2 =
    rate * side.max_concentration_mol_m3 * Math.sqrt(dfn.electrolyte.concentration_mol_m3 * x * (1 - x));
  const reaction_ohm_m3 = ((THERMAL_V / exchange_A_m2 + side.film_ohm_m2) * side.radius_m) / (3 * side.active_fraction);
  const [liquid, solid] = [bulk_S_m * side.transport_efficiency, side.conductivity_S_m];
  const depth = side.thickness_m * Math.sqrt((1 / liquid + 1 / solid) / reaction_ohm_m3);
  const spread = (2 / Math.sinh(depth) + (solid / liquid + liquid / solid) / Math.tanh(depth)) / depth;
  return (side.thickness_m / (liquid + solid)) * (1 + spread);
}

/** Under a steady current a sphere's surface leads its mean by R²/15D seconds' worth of charge. */
function particlePair(dfn: Dfn, side: Electrode): Cell["rc"][number] {
  const potential = potentialOf(dfn, side);
  const slope_V = Math.abs(potential(0.6) - potential(0.4)) / 0.2;
  const diffusivity = nominal(dfn, side.diffusivity_m2_s, stoichiometryAt(side, 0.5), side.diffusivity_energy_J_mol);
  const crossing_s = side.radius_m ** 2 / diffusivity;
  return { r_ohm: (slope_V * crossing_s) / 15 / chargeOf(side, dfn.area_m2), tau_s: crossing_s / 35 };
}

/** The salt's steady gradient, for a reaction that is spread evenly. */
function electrolytePair(dfn: Dfn): Cell["rc"][number] {
  const { negative, separator, positive, electrolyte } = dfn;
  const salt = electrolyte.concentration_mol_m3;
  const diffusivity = nominal(dfn, electrolyte.diffusivity_m2_s, salt, electrolyte.diffusivity_energy_J_mol);
  const pathOf = (layer: Dfn["separator"]) => layer.thickness_m / layer.transport_efficiency;
  const path_m = pathOf(negative) / 3 + pathOf(separator) + pathOf(positive) / 3;
  const activity = 1 + electrolyte.activity_factor * (formulaOf(electrolyte.activity)(salt) - 1);
  const drop_V = 2 * THERMAL_V * activity * (1 - electrolyte.transference) ** 2;
  const pores_m = 1 / (1 / (negative.thickness_m * negative.porosity) + 1 / (positive.thickness_m * positive.porosity));
  return {
    r_ohm: Math.max((drop_V * path_m) / (FARADAY_C_PER_MOL * diffusivity * salt * dfn.area_m2), 0),
    tau_s: (pores_m * path_m) / diffusivity,
  };
}

export function nameplateOf(dfn: Dfn): Pick<Cell, "capacity_Ah" | "ocv" | "l_H" | "r0_ohm" | "rc"> {
  const { negative, separator, positive, electrolyte, area_m2 } = dfn;
  const salt = electrolyte.concentration_mol_m3;
  const bulk_S_m = nominal(dfn, electrolyte.conductivity_S_m, salt, electrolyte.conductivity_energy_J_mol);
  const r0_ohm_m2 =
    electrodeResistance(dfn, negative, bulk_S_m) +
    separator.thickness_m / (bulk_S_m * separator.transport_efficiency) +
    electrodeResistance(dfn, positive, bulk_S_m) +
    dfn.contact_ohm_m2;
  return {
    capacity_Ah: chargeOf(negative, area_m2) / 3600,
    ocv: ocvOf(dfn),
    l_H: 0,
    r0_ohm: r0_ohm_m2 / area_m2,
    rc: [electrolytePair(dfn), particlePair(dfn, positive), particlePair(dfn, negative)],
  };
}
