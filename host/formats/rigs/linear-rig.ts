import * as z from "zod";
import { refuse } from "../documents/schema-parts.ts";
import { ambient_degC, between, lease_s, rigHeading } from "./rig-fields.ts";

const loop = { gain: between(1, 2000), reference_V: between(0, 5), settle_s: between(1e-3, 0.05) };

const fields = z.strictObject({
  ...rigHeading,
  kind: z.literal("linear"),
  charger: z.strictObject({ ...loop, supply_V: between(1, 24), dropout_V: between(0, 5).default(0.1) }),
  discharger: z.strictObject({ ...loop, load_ohm: between(0.01, 1000), switch_ohm: between(0, 10).default(0) }),
  shunts: z.strictObject({
    r_ohm: between(1e-4, 10),
    tolerance: between(0, 0.05).default(0.01),
    drift_per_K: between(0, 1e-3).default(75e-6),
  }),
  amplifiers: z
    .strictObject({
      gain_tolerance: between(0, 0.02).default(0.002),
      offset_V: between(0, 0.01).default(0.002),
      noise_A: between(0, 0.01).default(0.001),
    })
    .prefault({}),
  dac: z.strictObject({
    range_V: between(1, 5.5),
    tolerance: between(0, 0.02).default(0.01),
    inl_steps: between(0, 12).default(2),
  }),
  adc: z
    .strictObject({
      gain_tolerance: between(0, 0.005).default(0.0015),
      offset_steps: between(0, 10).default(3),
      inl_steps: between(0, 10).default(1),
      noise_steps: between(0, 10).default(1),
    })
    .prefault({}),
  thermocouple: z
    .strictObject({
      /** The most that it reads wrong by before calibration. The default is the MAX31855's rating. */
      tolerance_degC: between(0, 10).default(2),
      tau_s: between(0.001, 100).default(0.1),
    })
    .prefault({}),
  limits: z.strictObject({
    max_current_A: between(0.1, 50),
    max_board_degC: between(30, 125).default(85),
    voltage_margin_V: between(0.002, 0.1).default(0.005),
    lease_s,
  }),
  reference: z.strictObject({
    source_V: between(1, 5),
    source_tolerance: between(0, 0.005),
    r_ohm: between(0.001, 10),
    tolerance: between(0, 0.05),
    bath_degC: between(-40, 100).optional(),
    bath_tolerance_degC: between(0, 2).default(0.1),
  }),
  simulation: z
    .strictObject({
      ambient_degC,
      truth_period_s: between(0.005, 3600).default(1),
      board_error_degC: between(0, 10).default(2),
      board_noise_steps: between(0, 100).default(3),
      board_J_per_K: between(1, 1e4).default(15),
      board_K_per_W: between(0.1, 100).default(4),
      shunt_K_per_W: between(0, 1000).default(20),
    })
    .prefault({}),
});

export type LinearRig = z.infer<typeof fields>;

/** In the order of their inputs and outputs. */
export const SIDES = ["charger", "discharger"] as const;
export type Side = (typeof SIDES)[number];

/** Volts at the amplifier's output for each ampere, as a size. */
export const senseOhm = (rig: LinearRig, side: Side): number => rig[side].gain * rig.shunts.r_ohm;

/** All that a discharge passes through, with the transistor fully on. */
export const pathOhm = ({ discharger, shunts }: LinearRig): number =>
  discharger.load_ohm + discharger.switch_ohm + shunts.r_ohm;

/** The time constant of a loop that settles to 95 % in `settle_s`. */
export const lagOf = (rig: LinearRig, side: Side): number => rig[side].settle_s / Math.log(20);

/** The ADS1115's ranges for the two amplifiers. */
const ADC_RANGE_V: Record<Side, number> = { charger: 2.048, discharger: 4.096 };

export const linearRig = fields.superRefine((rig, context) => {
  for (const side of SIDES) {
    // The supervisor must be able to see a current somewhat past the limit.
    const swing_V = (side === "charger" ? 1.1 : -1.1) * senseOhm(rig, side) * rig.limits.max_current_A;
    const ends_V = [rig[side].reference_V, rig[side].reference_V + swing_V];
    const most_V = Math.min(ADC_RANGE_V[side], rig.dac.range_V);
    if (ends_V.every((end_V) => end_V > 0 && end_V < most_V)) continue;
    const message = `gives ${ends_V.map((end_V) => end_V.toPrecision(3)).join(" to ")} V up to 110 % of limits.max_current_A, and the ADC and DAC cover 0 to ${most_V} V. Change its gain or reference_V`;
    refuse(context, message, [side]);
  }
  if (rig.reference.source_V > rig.charger.supply_V - rig.charger.dropout_V - 0.1) {
    const message = "leaves the charger no headroom. Set it 0.1 V or more below charger.supply_V less dropout_V";
    refuse(context, message, ["reference", "source_V"]);
  }
});
