// The `dfn` key of a cell file, and the checks that BPX files share with it.
import * as z from "zod";
import { type Curve, curve, formulaOf } from "./curve.ts";

export const FARADAY_C_PER_MOL = 96485.33212;
export const GAS_J_PER_MOL_K = 8.314462618;
export const ZERO_DEGC_K = 273.15;

const within = (least: number, most: number, unit = "") => {
  const error = ({ input }: { input?: unknown }) => `must be from ${least} to ${most}${unit}, not ${input}`;
  return z.number().min(least, { error }).max(most, { error });
};

/** Wide enough for any real cell, and narrow enough to catch a wrong unit. */
export const RANGES = {
  area_m2: within(1e-8, 1e4, " m²"),
  thickness_m: within(1e-7, 0.01, " m"),
  radius_m: within(1e-9, 1e-3, " m"),
  fraction: within(1e-4, 1),
  stoichiometry: within(0, 1),
  conductivity_S_m: within(1e-5, 1e9, " S/m"),
  concentration_mol_m3: within(50, 1e6, " mol/m³"),
  transference: within(-2, 1),
  rate: within(1e-14, 1e3),
  resistance_ohm_m2: within(0, 10, " Ω·m²"),
  energy_J_mol: within(-3e5, 3e5, " J/mol").default(0),
  kelvin: within(173.15, 473.15, " K"),
};

const layer = {
  thickness_m: RANGES.thickness_m,
  porosity: RANGES.fraction,
  transport_efficiency: RANGES.fraction,
};

const electrode = z.strictObject({
  ...layer,
  conductivity_S_m: RANGES.conductivity_S_m,
  active_fraction: RANGES.fraction,
  radius_m: RANGES.radius_m,
  max_concentration_mol_m3: RANGES.concentration_mol_m3,
  empty_stoichiometry: RANGES.stoichiometry,
  full_stoichiometry: RANGES.stoichiometry,
  rate_constant: RANGES.rate,
  rate_energy_J_mol: RANGES.energy_J_mol,
  film_ohm_m2: RANGES.resistance_ohm_m2.default(0),
  diffusivity_m2_s: curve,
  diffusivity_energy_J_mol: RANGES.energy_J_mol,
  ocp_V: curve,
  entropic_V_per_K: curve.default(0),
});

export const dfnSchema = z.strictObject({
  area_m2: RANGES.area_m2,
  contact_ohm_m2: RANGES.resistance_ohm_m2.default(0),
  reference_K: RANGES.kelvin.default(298.15),
  self_heating: z.boolean().default(true),
  negative: electrode,
  separator: z.strictObject(layer),
  positive: electrode,
  electrolyte: z.strictObject({
    concentration_mol_m3: RANGES.concentration_mol_m3,
    transference: RANGES.transference,
    conductivity_S_m: curve,
    conductivity_energy_J_mol: RANGES.energy_J_mol,
    diffusivity_m2_s: curve,
    diffusivity_energy_J_mol: RANGES.energy_J_mol,
    activity: curve.default(1),
    activity_per_K: curve.default(0),
    activity_factor: within(0, 100).default(1),
  }),
});

/** A Doyle-Fuller-Newman model. docs/dfn.md defines each key. */
export type Dfn = z.output<typeof dfnSchema>;
export type Electrode = Dfn["negative"];

export const stoichiometryAt = (side: Electrode, soc: number): number =>
  side.empty_stoichiometry + soc * (side.full_stoichiometry - side.empty_stoichiometry);

/** Between SOC 0 and 1. */
export function chargeOf(side: Electrode, area_m2: number): number {
  const sites_mol = area_m2 * side.thickness_m * side.active_fraction * side.max_concentration_mol_m3;
  return sites_mol * FARADAY_C_PER_MOL * Math.abs(side.full_stoichiometry - side.empty_stoichiometry);
}

export interface Flaw {
  part: "negative" | "positive" | "electrolyte";
  key: keyof Electrode | keyof Dfn["electrolyte"];
  message: string;
}

const CHECKED_POINTS = 50;

/** What is wrong with a model whose numbers are each in range. Curves need only make sense where the cell rests. */
export function flawOf(dfn: Dfn): Flaw | undefined {
  const flaws: Flaw[] = [];
  const check = (part: Flaw["part"], key: Flaw["key"], given: Curve, points: number[], least: number, most: number) => {
    const formula = formulaOf(given);
    const x = points.find((point) => !(formula(point) >= least && formula(point) <= most));
    if (x === undefined) return;
    const [at, value] = [x, formula(x)].map((number) => Number(number.toPrecision(4)));
    flaws.push({
      part,
      key,
      message: `is ${value} at x = ${at}, and must be from ${least} to ${most}. Check its units`,
    });
  };
  for (const part of ["negative", "positive"] as const) {
    const side = dfn[part];
    const gain = (side.full_stoichiometry - side.empty_stoichiometry) * (part === "negative" ? 1 : -1);
    if (gain < 1e-3) {
      const message = `leaves no range: charging must ${part === "negative" ? "fill" : "empty"} this electrode. Swap its two stoichiometries`;
      flaws.push({ part, key: "full_stoichiometry", message });
    }
    const points = Array.from({ length: CHECKED_POINTS }, (_, at) =>
      stoichiometryAt(side, (at + 0.5) / CHECKED_POINTS),
    );
    check(part, "ocp_V", side.ocp_V, points, -1, 6);
    check(part, "entropic_V_per_K", side.entropic_V_per_K, points, -0.01, 0.01);
    check(part, "diffusivity_m2_s", side.diffusivity_m2_s, points, 1e-24, 1e-6);
  }
  const { electrolyte } = dfn;
  const near = [0.8, 1, 1.2].map((share) => share * electrolyte.concentration_mol_m3);
  check("electrolyte", "conductivity_S_m", electrolyte.conductivity_S_m, near, 1e-5, 1000);
  check("electrolyte", "diffusivity_m2_s", electrolyte.diffusivity_m2_s, near, 1e-15, 1e-6);
  check("electrolyte", "activity", electrolyte.activity, near, 0, 100);
  check("electrolyte", "activity_per_K", electrolyte.activity_per_K, near, -1, 1);
  const [negative_V = 0, positive_V = 0] = [dfn.negative, dfn.positive].map((side) =>
    formulaOf(side.ocp_V)(stoichiometryAt(side, 0.5)),
  );
  if (positive_V <= negative_V) {
    flaws.push({ part: "positive", key: "ocp_V", message: "is not above the negative electrode's. Are they swapped?" });
  }
  return flaws[0];
}
