// The keys that several kinds of rig share.
import * as z from "zod";
import { formatNumber } from "../documents/document.ts";

export const between = (low: number, high: number): z.ZodNumber => z.number().min(low).max(high);

export const rigHeading = { format: formatNumber, name: z.string().min(1).max(100) };
export const lease_s = between(0.5, 60).default(2);
export const ambient_degC = between(-40, 100).default(25);

/** Volts at the ADC's pin are offset_V + gain × the value. */
export const sensor = z.strictObject({
  offset_V: between(-10, 10),
  gain: between(-100, 100).refine((gain) => Math.abs(gain) >= 1e-4, "must not be zero"),
});

/** Of the filters and amplifiers before a converter rig's ADC. */
export const filters = {
  corner_Hz: between(100, 20_000),
  corner_tolerance: between(0, 0.2).default(0.05),
  gain_tolerance: between(0, 0.05).default(0.01),
};

export const wideCodes = {
  wide_codes: z.array(between(1, 8190).int()).max(8).default([]),
  wide_by_steps: between(0, 16).default(0),
};

/** At which a converter rig's thermal switch opens. */
export const switch_degC = between(0, 150).default(60);
export const probe_tau_s = between(0.001, 100).default(0.1);
