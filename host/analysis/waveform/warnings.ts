// biome-ignore-all lint/style/noNonNullAssertion: loops bound every index
/** What a user should know before trusting the points of a waveform. */

import { mean } from "../../common/numbers.ts";
import { formatQuantity } from "../../formats/quantity.ts";
import type { MeasuredPoint } from "../../formats/spectra/spectrum.ts";
import type { Waveform } from "../../formats/waveform-file.ts";
import { LEAST_PERIODS, LEAST_ROWS } from "./find-stretches.ts";
import type { MeasuredTone, StretchPlan } from "./measure-stretch.ts";
import { hertz } from "./refusals.ts";
import type { RowSpan } from "./samples.ts";

const andMore = (count: number) => (count > 1 ? ` (and ${count - 1} more)` : "");
const at = (points: { frequency_Hz: number }[]) => `at ${hertz(points[0]!.frequency_Hz)}${andMore(points.length)}`;

/** How often the current swings through ±`size` about its mean. */
function swings(current_A: Float64Array, size: number): number {
  const mean_A = mean(current_A);
  let [count, side] = [0, 0];
  for (const value of current_A) {
    if (Math.abs(value - mean_A) < size || Math.sign(value - mean_A) === side) continue;
    side = Math.sign(value - mean_A);
    count++;
  }
  return count;
}

/** Excitation that gave no point. A rest is no loss, and neither is one step of the bias. */
export function skippedParts({ time_s, current_A }: Waveform, plans: StretchPlan[], tones: MeasuredTone[]): string[] {
  const size_A = Math.min(...tones.map(({ points }) => points[0]!.amplitude_A)) / 2;
  const between: RowSpan[] = [...plans, { from: time_s.length }].map(({ from }, k) => ({
    from: plans[k - 1]?.to ?? 0,
    to: from,
  }));
  const busy = between.filter(
    ({ from, to }) => to - from >= LEAST_ROWS && swings(current_A.subarray(from, to), size_A) > 2,
  );
  const slow = plans.flatMap(({ families, tones, duration_s }) =>
    tones.map((tone) => families[tone]!).filter(({ frequency_Hz }) => frequency_Hz * duration_s < LEAST_PERIODS),
  );
  const warnings: string[] = [];
  if (busy[0]) {
    const [from, to] = [busy[0].from, busy[0].to - 1].map((row) => formatQuantity(time_s[row]!, "s", 5));
    warnings.push(
      `left out ${from} to ${to} from the start${andMore(busy.length)}: ` +
        "the current there is no steady sine of 1.5 periods or more.",
    );
  }
  if (slow[0]) warnings.push(`left out the tone ${at(slow)}: it lasts under 1.5 periods.`);
  const unclear = plans.flatMap(({ unclear_Hz }) => unclear_Hz.map((frequency_Hz) => ({ frequency_Hz })));
  if (unclear[0]) warnings.push(`left out the current ${at(unclear)}: it is unsteady, or too close to another tone.`);
  return warnings;
}

export function doubtsAbout(spectra: MeasuredPoint[][], wanted_Hz?: number): string[] {
  const warnings: string[] = [];
  const found_Hz = spectra[0]![0]!.frequency_Hz;
  if (wanted_Hz && Math.abs(found_Hz / wanted_Hz - 1) > 0.005) {
    warnings.push(`the tone is at ${hertz(found_Hz)}, not ${hertz(wanted_Hz)}, and was measured there.`);
  }
  for (const [column, points] of spectra.entries()) {
    const where = spectra.length > 1 ? ` in voltage ${column + 1}` : "";
    const negative = points.filter((point) => point.re_ohm < -3 * point.sigma_ohm);
    if (negative[0]) {
      warnings.push(
        `the real part is negative${where} ${at(negative)}. ` +
          "The current's sign is probably reversed: positive current must charge the cell.",
      );
    }
    const buried = points.filter((point) => Math.hypot(point.re_ohm, point.im_ohm) <= 3 * point.sigma_ohm + 1e-12);
    if (buried[0]) {
      warnings.push(
        `the response${where} ${at(buried)} is lost in noise or drift. ` +
          "Use more current or a longer record, and check the voltage leads.",
      );
    }
  }
  return warnings;
}
