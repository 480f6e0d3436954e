// An ADC channel as the host knows it: how codes map to values, and the limits that the board must keep.
import { clamp, extent, type Range } from "../common/numbers.ts";
import { formatQuantity } from "../formats/quantity.ts";
import type { Sensor } from "../formats/rigs/boost-rig.ts";

export interface Limit {
  value: number;
  /** The fault that passing it raises. */
  fault: FaultName;
}

export type FaultName =
  | "over-current"
  | "over-voltage"
  | "under-voltage"
  | "over-temperature"
  | "board-over-temperature"
  | "under-temperature"
  | "sensor-fault";

export interface Channel {
  /** Such as "cell 1's voltage". */
  label: string;
  unit: "A" | "V" | "degC";
  zero_code: number;
  codes_per_unit: number;
  low: Limit;
  high: Limit;
  /** A change in one frame that only a broken sensor can make. */
  maxJump: number;
  /** Noise moves every working channel: a code that stands for this long is stuck. */
  still_s: number;
  /** Names the fault that a code stands for by itself, if it does. */
  diagnose?(code: number): { name: string; message: string } | undefined;
}

/** Codes this near either end of the range say only that the input is beyond it. */
const RAIL_CODES = 2;

/** Of a linear sensor ahead of the board's own ADC. */
export function scaleOf(
  adc: { bits: number; range_V: number },
  { offset_V, gain }: Sensor,
  gainError = 1,
): Pick<Channel, "zero_code" | "codes_per_unit"> {
  const codes_per_V = 2 ** adc.bits / adc.range_V;
  return { zero_code: offset_V * codes_per_V, codes_per_unit: gain * gainError * codes_per_V };
}

export const toValue = (channel: Channel, code: number): number => (code - channel.zero_code) / channel.codes_per_unit;
export const codeOf = (channel: Channel, value: number): number => channel.zero_code + value * channel.codes_per_unit;

export const isOnRail = (code: number, adcCodes: number): boolean => code < RAIL_CODES || code >= adcCodes - RAIL_CODES;

/** The lowest and highest value that the ADC can tell. */
export function rangeOf(channel: Channel, adcCodes: number): Range {
  return extent([RAIL_CODES, adcCodes - 1 - RAIL_CODES].map((code) => toValue(channel, code)));
}

/** The words of a Limit command. A finite limit beyond the ADC's range moves to its end, where it can still be seen. */
export function limitWords(channel: Channel, adcCodes: number, frame_s: number): number[] {
  const ends = [channel.low, channel.high].map(({ value }) => {
    const margin = Number.isFinite(value) ? RAIL_CODES : 0;
    return clamp(codeOf(channel, value), margin, adcCodes - 1 - margin);
  });
  const low = Math.ceil(Math.min(...ends));
  const high = Math.max(Math.floor(Math.max(...ends)), low);
  const jump_codes = Math.min(Math.ceil(Math.abs(channel.maxJump * channel.codes_per_unit)), 0xffff);
  return [low, high, jump_codes, Math.min(Math.ceil(channel.still_s / frame_s), 0xffff_ffff)];
}

export const show = (channel: Channel, value: number): string => formatQuantity(value, channel.unit);
