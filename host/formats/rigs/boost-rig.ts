import * as z from "zod";
import {
  ambient_degC,
  between,
  filters,
  lease_s,
  probe_tau_s,
  rigHeading,
  sensor,
  switch_degC,
  wideCodes,
} from "./rig-fields.ts";

const loss = between(0, 10).default(0);

export const boostRig = z.strictObject({
  ...rigHeading,
  kind: z.literal("boost"),
  converter: z.strictObject({
    per_cell: z.boolean().default(false),
    inductance_H: between(1e-6, 1),
    capacitance_F: between(1e-6, 1),
    load_ohm: between(0.1, 1e4),
    series_ohm: loss,
    switch_ohm: loss,
    diode_V: loss,
    diode_ohm: loss,
    capacitor_ohm: loss,
    max_duty: between(0.1, 0.9).default(0.74),
  }),
  adc: z.strictObject({
    range_V: between(0.1, 10),
    // The eis kernel's set-point has room for 13 bits.
    bits: between(8, 13).int(),
    slot_s: between(5e-6, 1e-5),
    noise_steps: between(0, 100).default(1),
    channels: between(3, 8).int().default(8),
    ...wideCodes,
  }),
  sensors: z.strictObject({
    ...filters,
    current: sensor,
    voltage: sensor,
    temperature: sensor,
  }),
  limits: z.strictObject({
    max_current_A: between(0.01, 1000),
    switch_degC,
    lease_s,
  }),
  reference: z.strictObject({
    r_ohm: between(0.001, 100),
    tolerance: between(0, 0.05),
    supply_V: between(1, 60),
  }),
  sweep: z
    .strictObject({ precision: between(1e-4, 0.1).default(0.003), max_point_s: between(0.5, 3600).default(5.5) })
    .prefault({}),
  simulation: z
    .strictObject({
      ambient_degC,
      probe_tau_s,
    })
    .prefault({}),
});

export type BoostRig = z.infer<typeof boostRig>;
export type Converter = BoostRig["converter"];
export type Sensor = z.infer<typeof sensor>;

/** Seven cells and the current fill the ADC's eight channels. */
export const MAX_SERIES_CELLS = 7;

/** The converter as it is built for this many cells in series. */
export function converterFor({ converter }: BoostRig, cells: number): Converter {
  const scale = converter.per_cell ? cells : 1;
  return {
    ...converter,
    inductance_H: converter.inductance_H * scale,
    capacitance_F: converter.capacitance_F / scale,
    load_ohm: converter.load_ohm * scale,
  };
}

/** In channel order. Seven cells leave no channel for a temperature; the thermal switch guards them. */
export function sensorsFor(cells: number): ("current" | "voltage" | "temperature")[] {
  return [
    "current",
    ...Array<"voltage">(cells).fill("voltage"),
    ...(cells < MAX_SERIES_CELLS ? ["temperature" as const] : []),
  ];
}
