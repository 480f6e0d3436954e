// Battery Parameter eXchange files. Version 1 moved the initial and ambient conditions into "State"; either place is read.
import * as z from "zod";
import { decidedBy, either, isGroup } from "../../documents/schema-parts.ts";
import { curve } from "./curve.ts";
import { RANGES } from "./parameters.ts";

const positive = z.number().min(1e-12).max(1e12);
const optional = <T extends z.ZodType>(schema: T) => schema.nullish();
const ignored = z.unknown().optional();
const energy = z.preprocess((value) => value ?? undefined, RANGES.energy_J_mol);
const unsupported = (feature: string, remedy: string) =>
  z.null(`is for ${feature}, which cellrig does not model. ${remedy}`).optional();
const hysteresis = unsupported("hysteresis", 'Remove it to use "OCP [V]" alone');
const noLoss = z.literal(0, "is for degradation, which cellrig does not model. Remove it to simulate the fresh cell");

const header = z.looseObject({
  BPX: z
    .union([z.string(), z.number()], 'must be the version of the format, such as "1.0.0"')
    .refine(
      (version) => /^[01](\.|$)/.test(`${version}`),
      "is a version that cellrig does not know. It reads 0.x and 1.x",
    ),
  Model: z.enum(["DFN", "SPMe", "Partial"], {
    error: ({ input }) =>
      input === "SPM"
        ? "is SPM: a single-particle file has no electrolyte or separator, which the DFN needs. Give the cell's DFN file"
        : undefined,
  }),
});

const layer = {
  "Thickness [m]": RANGES.thickness_m,
  Porosity: RANGES.fraction,
  "Transport efficiency": RANGES.fraction,
};

const oneMaterial = z.strictObject({
  ...layer,
  "Conductivity [S.m-1]": RANGES.conductivity_S_m,
  "Minimum stoichiometry": RANGES.stoichiometry,
  "Maximum stoichiometry": RANGES.stoichiometry,
  "Maximum concentration [mol.m-3]": RANGES.concentration_mol_m3,
  "Particle radius [m]": RANGES.radius_m,
  "Surface area per unit volume [m-1]": positive,
  "Diffusivity [m2.s-1]": curve,
  "Diffusivity activation energy [J.mol-1]": energy,
  "OCP [V]": curve,
  "Entropic change coefficient [V.K-1]": optional(curve),
  "Reaction rate constant [mol.m-2.s-1]": RANGES.rate,
  "Reaction rate constant activation energy [J.mol-1]": energy,
  "OCP (delithiation) [V]": hysteresis,
  "OCP (lithiation) [V]": hysteresis,
  "OCP hysteresis decay constant": hysteresis,
});

const blend = z.looseObject({ Particle: unsupported("a blended electrode", "Give one material for each electrode") });
const electrode = either((input) => isGroup(input) && Boolean(input.Particle), blend.pipe(z.never()), oneMaterial);

const parameterisation = z.strictObject({
  Cell: z.strictObject({
    "Electrode area [m2]": RANGES.area_m2,
    "Number of electrode pairs connected in parallel to make a cell": z.int().min(1).max(10_000),
    "Lower voltage cut-off [V]": z.number().min(0).max(6),
    "Upper voltage cut-off [V]": z.number().min(0).max(6),
    "Nominal cell capacity [A.h]": z.number().min(1e-6).max(1000),
    "Reference temperature [K]": optional(RANGES.kelvin),
    "Ambient temperature [K]": optional(RANGES.kelvin),
    "External surface area [m2]": optional(positive),
    "Volume [m3]": optional(positive),
    "Density [kg.m-3]": optional(positive),
    "Specific heat capacity [J.K-1.kg-1]": optional(positive),
    "Initial temperature [K]": ignored,
    "Thermal conductivity [W.m-1.K-1]": ignored,
  }),
  Electrolyte: z.strictObject({
    "Initial concentration [mol.m-3]": optional(RANGES.concentration_mol_m3),
    "Cation transference number": RANGES.transference,
    "Conductivity [S.m-1]": curve,
    "Conductivity activation energy [J.mol-1]": energy,
    "Diffusivity [m2.s-1]": curve,
    "Diffusivity activation energy [J.mol-1]": energy,
  }),
  "Negative electrode": electrode,
  "Positive electrode": electrode,
  Separator: z.strictObject(layer),
  "User-defined": optional(z.record(z.string(), z.unknown())),
});

const state = z.strictObject({
  "Initial conditions": optional(
    z.strictObject({
      "Initial electrolyte concentration [mol.m-3]": optional(RANGES.concentration_mol_m3),
      "Initial state-of-charge": ignored,
      "Initial temperature [K]": ignored,
      "Initial hysteresis state: Positive electrode": ignored,
      "Initial hysteresis state: Negative electrode": ignored,
    }),
  ),
  "Thermal environment": optional(
    z.strictObject({
      "Ambient temperature [K]": optional(RANGES.kelvin),
      "Heat transfer coefficient [W.m-2.K-1]": optional(z.number().min(0).max(1e9)),
    }),
  ),
  Degradation: optional(
    z.strictObject({ LLI: noLoss, "LAM: Positive electrode": noLoss, "LAM: Negative electrode": noLoss }).partial(),
  ),
});

const body = z.strictObject({
  Header: ignored,
  Parameterisation: parameterisation,
  State: optional(state),
  Validation: ignored,
});

/** The header comes first, because another version or model explains all that would be wrong with the rest. */
export const bpxSchema = decidedBy(["Header"], z.looseObject({ Header: decidedBy(["BPX", "Model"], header) })).pipe(
  body as z.ZodType<Bpx, { Header: z.output<typeof header> }>,
);

export type Bpx = z.output<typeof body>;
