// biome-ignore-all lint/style/noNonNullAssertion: loops bound every index
/** Why a waveform gives no impedance, and the remedy. */

import { peakToPeak } from "../../common/numbers.ts";
import { formatQuantity } from "../../formats/quantity.ts";
import type { Waveform } from "../../formats/waveform-file.ts";
import { LEAST_PERIODS, LEAST_ROWS } from "./find-stretches.ts";
import type { StretchPlan } from "./measure-stretch.ts";
import { durationOf, typicalStep } from "./samples.ts";

export const hertz = (frequency_Hz: number) => formatQuantity(frequency_Hz, "Hz", 4);
const seconds = (time_s: number) => formatQuantity(time_s, "s");

export function problemWith({ time_s, current_A }: Waveform, wanted_Hz?: number): string | undefined {
  if (time_s.length < LEAST_ROWS) {
    return `${time_s.length} rows are too few. Record at least ${LEAST_ROWS}, over two periods or more.`;
  }
  if (peakToPeak(current_A) === 0) {
    return (
      `the current is ${formatQuantity(current_A[0]!, "A")} throughout, so there is no excitation. ` +
      "Record the cell while a sine or a square wave of current flows."
    );
  }
  if (wanted_Hz === undefined) return;
  const duration_s = durationOf(time_s, { from: 0, to: time_s.length }) * (1 + 1 / time_s.length);
  if (wanted_Hz * duration_s < LEAST_PERIODS) {
    return (
      `the record is too short for --frequency ${hertz(wanted_Hz)}: it lasts ${seconds(duration_s)}. ` +
      `Record at least two periods, ${seconds(2 / wanted_Hz)}.`
    );
  }
  // A sweep may sample each tone at its own rate.
  const size = Math.max(LEAST_ROWS, Math.floor(time_s.length / 200));
  let step_s = Infinity;
  for (let from = 0; from + size <= time_s.length; from += size) {
    step_s = Math.min(step_s, typicalStep(time_s, { from, to: from + size }) || Infinity);
  }
  if (wanted_Hz * step_s > 0.4999) {
    return (
      `--frequency ${hertz(wanted_Hz)} is not below the Nyquist frequency, ${hertz(0.5 / step_s)}, ` +
      `of rows ${seconds(step_s)} apart. Sample faster, or check the units of the frequency and of the time.`
    );
  }
}

export function whyNoTone(plans: StretchPlan[], wanted_Hz?: number): string {
  if (wanted_Hz === undefined) {
    return (
      "the current holds no steady sine of 1.5 periods or more: there is no excitation, or the record is too short. " +
      "Record two periods or more. For a sine that is weak or much distorted, give --frequency."
    );
  }
  const found_Hz = plans.flatMap(({ families, tones }) => tones.map((tone) => families[tone]!.frequency_Hz));
  const nearest = found_Hz.sort((a, b) => Math.abs(Math.log(a / wanted_Hz)) - Math.abs(Math.log(b / wanted_Hz)))[0];
  const remedy = nearest
    ? `The nearest tone is at ${hertz(nearest)}. Give that, or leave --frequency out.`
    : "It holds no other steady sine either. Check that the excitation was on.";
  return `the current has no excitation at --frequency ${hertz(wanted_Hz)}. ${remedy}`;
}
