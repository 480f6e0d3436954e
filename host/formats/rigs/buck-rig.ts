import * as z from "zod";
import { extent, largestMagnitude } from "../../common/numbers.ts";
import { refuse } from "../documents/schema-parts.ts";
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

/** The balance kernel's integers have room for this much. */
const MOST_V = 30;
const loss = between(0, 2).default(0);

export const buckRig = z
  .strictObject({
    ...rigHeading,
    kind: z.literal("buck"),
    converter: z.strictObject({
      switching_Hz: between(10e3, 2e6),
      inductance_H: between(1e-7, 1e-3),
      inductor_ohm: loss,
      switch_ohm: loss,
      diode_V: between(0.01, 2),
      diode_ohm: loss,
      output_F: between(1e-6, 0.01),
      output_ohm: loss,
      input_F: between(1e-6, 0.1),
      input_ohm: loss,
      shunt_ohm: between(0.001, 2),
      sense_ohm: between(0.05, 5),
      max_duty: between(0.9, 1).default(1),
      tolerance: between(0, 0.3).default(0.1),
    }),
    load: z.strictObject({ r_ohm: between(0.1, 100), tolerance: between(0, 0.2).default(0.01) }),
    adc: z.strictObject({
      range_V: between(0.1, 10),
      bits: between(10, 13).int(),
      frame_s: between(0.001, 0.004),
      noise_steps: between(0, 100).default(1),
      ...wideCodes,
    }),
    sensors: z.strictObject({
      ...filters,
      voltage: sensor,
      cell_current: sensor,
      output_current: sensor,
    }),
    limits: z.strictObject({ max_current_A: between(0.05, 16), switch_degC, lease_s }),
    reference: z.strictObject({ supply_V: between(1, MOST_V), r_ohm: between(0.01, 100), tolerance: between(0, 0.05) }),
    simulation: z
      .strictObject({
        detailed: z.boolean().default(false),
        ambient_degC,
        probe_tau_s,
      })
      .prefault({}),
  })
  .superRefine(({ adc, sensors, converter, limits }, context) => {
    const read = (name: "voltage" | "cell_current" | "output_current"): number[] =>
      [0, adc.range_V].map((pin_V) => (pin_V - sensors[name].offset_V) / sensors[name].gain);
    if (largestMagnitude(read("voltage")) > MOST_V) {
      refuse(context, `reads more than ${MOST_V} V at the end of the ADC's range. Raise its gain`, [
        "sensors",
        "voltage",
      ]);
    }
    for (const [name, sign] of [
      ["cell_current", -1],
      ["output_current", 1],
    ] as const) {
      const [least_A, most_A] = extent(read(name).map((end_A) => sign * end_A));
      if (least_A < -0.02 * limits.max_current_A && most_A >= limits.max_current_A && most_A < 100) continue;
      refuse(
        context,
        `must read from a little past 0 to ${sign * limits.max_current_A} A, the rig's limit, and not past 100 A. Check its offset_V and the sign of its gain`,
        ["sensors", name],
      );
    }
    const path_ohm = converter.switch_ohm + converter.inductor_ohm + converter.input_ohm + converter.output_ohm;
    if (converter.inductance_H * converter.switching_Hz < path_ohm) {
      refuse(
        context,
        "is so small that the resistances, and not it, would limit the ripple. Raise it, or switching_Hz",
        ["converter", "inductance_H"],
      );
    }
  });

export type BuckRig = z.infer<typeof buckRig>;

/** In channel order: the load's voltage, then three for each branch. */
export function buckSensors(branches: number): ("voltage" | "cell_current" | "output_current")[] {
  const branch = ["voltage", "cell_current", "output_current"] as const;
  return ["voltage", ...Array.from({ length: branches }, () => branch).flat()];
}
