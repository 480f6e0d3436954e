import { parse } from "node:path";
import { quoted } from "../../../common/errors.ts";
import { readJson } from "../../documents/document.ts";
import { refuse } from "../../documents/schema-parts.ts";
import { type Cell, withDefaults } from "../cell.ts";
import { type Bpx, bpxSchema } from "./bpx-schema.ts";
import type { DfnCell } from "./cell-file.ts";
import { nameplateOf } from "./nameplate.ts";
import { type Dfn, type Electrode, FARADAY_C_PER_MOL, type Flaw, flawOf, RANGES, ZERO_DEGC_K } from "./parameters.ts";

type Parts = Bpx["Parameterisation"];

/** A limit trips the rig, so it lies above the voltage that a charge holds. */
const HEADROOM_V = 0.05;
const USUAL_SALT_MOL_M3 = 1000;

const PARTS = { negative: "Negative electrode", positive: "Positive electrode", electrolyte: "Electrolyte" } as const;
const KEYS: Partial<Record<Flaw["key"], string>> = {
  full_stoichiometry: "Maximum stoichiometry",
  ocp_V: "OCP [V]",
  entropic_V_per_K: "Entropic change coefficient [V.K-1]",
  diffusivity_m2_s: "Diffusivity [m2.s-1]",
  conductivity_S_m: "Conductivity [S.m-1]",
};

const layerOf = (layer: Parts["Separator"]): Dfn["separator"] => ({
  thickness_m: layer["Thickness [m]"],
  porosity: layer.Porosity,
  transport_efficiency: layer["Transport efficiency"],
});

function electrodeOf(parts: Parts, name: "negative" | "positive", salt_mol_m3: number): Electrode {
  const side = parts[PARTS[name]];
  const [least, most] = [side["Minimum stoichiometry"], side["Maximum stoichiometry"]];
  const sites_mol_m3 = side["Maximum concentration [mol.m-3]"];
  return {
    ...layerOf(side),
    conductivity_S_m: side["Conductivity [S.m-1]"],
    active_fraction: (side["Surface area per unit volume [m-1]"] * side["Particle radius [m]"]) / 3,
    radius_m: side["Particle radius [m]"],
    max_concentration_mol_m3: sites_mol_m3,
    empty_stoichiometry: name === "negative" ? least : most,
    full_stoichiometry: name === "negative" ? most : least,
    // BPX's constant goes with concentrations as shares of the initial and the maximum.
    rate_constant:
      (FARADAY_C_PER_MOL * side["Reaction rate constant [mol.m-2.s-1]"]) / (sites_mol_m3 * Math.sqrt(salt_mol_m3)),
    rate_energy_J_mol: side["Reaction rate constant activation energy [J.mol-1]"],
    film_ohm_m2: 0,
    diffusivity_m2_s: side["Diffusivity [m2.s-1]"],
    diffusivity_energy_J_mol: side["Diffusivity activation energy [J.mol-1]"],
    ocp_V: side["OCP [V]"],
    entropic_V_per_K: side["Entropic change coefficient [V.K-1]"] ?? 0,
  };
}

/** One lumped temperature, as the format intends, if the file has all that it takes. */
function lumpOf({ Parameterisation: { Cell: cell }, State }: Bpx): Cell["thermal"] | undefined {
  const cooling = State?.["Thermal environment"]?.["Heat transfer coefficient [W.m-2.K-1]"] ?? undefined;
  const area_m2 = cell["External surface area [m2]"];
  const mass_kg = (cell["Volume [m3]"] ?? 0) * (cell["Density [kg.m-3]"] ?? 0);
  const heat_J_per_K = mass_kg * (cell["Specific heat capacity [J.K-1.kg-1]"] ?? 0);
  if (cooling === undefined || !area_m2 || !heat_J_per_K) return undefined;
  const outer_K_per_W = Math.min(1 / (cooling * area_m2), 1e9);
  return {
    core_J_per_K: 0.999 * heat_J_per_K,
    surface_J_per_K: 0.001 * heat_J_per_K,
    core_to_surface_K_per_W: Math.min(0.001 * outer_K_per_W, 1),
    surface_to_ambient_K_per_W: outer_K_per_W,
  };
}

const bpxCell = bpxSchema.transform((file, context) => {
  const { Parameterisation: parts, State: state } = file;
  const { Cell: cell, Electrolyte: liquid } = parts;
  const refuseAt = (keys: string[], message: string): never => refuse(context, message, ["Parameterisation", ...keys]);
  const salt_mol_m3 =
    state?.["Initial conditions"]?.["Initial electrolyte concentration [mol.m-3]"] ??
    liquid["Initial concentration [mol.m-3]"] ??
    USUAL_SALT_MOL_M3;
  const ambient_K = state?.["Thermal environment"]?.["Ambient temperature [K]"] ?? cell["Ambient temperature [K]"];
  const reference_K = cell["Reference temperature [K]"] ?? ambient_K ?? 298.15;
  const lump = lumpOf(file);
  const dfn: Dfn = {
    area_m2: cell["Electrode area [m2]"] * cell["Number of electrode pairs connected in parallel to make a cell"],
    contact_ohm_m2: 0,
    reference_K,
    self_heating: lump !== undefined,
    negative: electrodeOf(parts, "negative", salt_mol_m3),
    separator: layerOf(parts.Separator),
    positive: electrodeOf(parts, "positive", salt_mol_m3),
    electrolyte: {
      concentration_mol_m3: salt_mol_m3,
      transference: liquid["Cation transference number"],
      conductivity_S_m: liquid["Conductivity [S.m-1]"],
      conductivity_energy_J_mol: liquid["Conductivity activation energy [J.mol-1]"],
      diffusivity_m2_s: liquid["Diffusivity [m2.s-1]"],
      diffusivity_energy_J_mol: liquid["Diffusivity activation energy [J.mol-1]"],
      activity: 1,
      activity_per_K: 0,
      activity_factor: 1,
    },
  };
  for (const name of ["negative", "positive"] as const) {
    const share = dfn[name].active_fraction;
    if (RANGES.fraction.safeParse(share).success) continue;
    const message = `and the radius make the particles ${share.toPrecision(3)} of the electrode's volume. Check their units`;
    return refuseAt([PARTS[name], "Surface area per unit volume [m-1]"], message);
  }
  const flaw = flawOf(dfn);
  if (flaw) return refuseAt([PARTS[flaw.part], KEYS[flaw.key] ?? flaw.key], flaw.message);
  const [min_V, top_V] = [cell["Lower voltage cut-off [V]"], cell["Upper voltage cut-off [V]"]];
  if (min_V >= top_V) return refuseAt(["Cell", "Lower voltage cut-off [V]"], "is not below the upper one. Swap them");
  const made = {
    ...nameplateOf(dfn),
    capacity_Ah: cell["Nominal cell capacity [A.h]"],
    limits: { min_V, max_V: Number((top_V + HEADROOM_V).toFixed(6)) },
    thermal: { ...lump, ambient_degC: Number(((ambient_K ?? reference_K) - ZERO_DEGC_K).toFixed(6)) },
    dfn,
  };
  const extras = Object.keys(parts["User-defined"] ?? {}).filter((key) => key !== "description");
  return { cell: withDefaults(made, context), extras };
});

export function readBpx(path: string, warn: (message: string) => void): DfnCell {
  const { cell, extras } = readJson(path, bpxCell);
  if (extras.length > 0) {
    const names = extras.slice(0, 5).map((key) => quoted(key));
    warn(
      `${path}: the model leaves out what is "User-defined": ${names.join(", ")}${extras.length > 5 ? " and more" : ""}.`,
    );
  }
  return { ...cell, name: parse(path).name };
}
