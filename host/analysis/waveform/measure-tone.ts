// biome-ignore-all lint/style/noNonNullAssertion: loops bound every index
/** Reduces samples at any times to the windows that the tone fit takes. */

import { addScaled } from "../../numerics/vectors.ts";
import { fitTone } from "../tone/fit.ts";
import { COSINE, FIRST_SIGNAL, ONE, SINE, type ToneWindow, U, U_SQUARED } from "../tone/rows.ts";
import { setPhasor } from "./sine-fit.ts";

/** With fewer periods than this a record is cut into short windows, and with more into whole periods. */
const FEW_PERIODS = 8;
const WHOLE_WINDOWS = 32;

export interface ToneRecord {
  time_s: Float64Array;
  step_s: number;
  /** When θ is zero. */
  centre_s: number;
  /** The current, then the voltages: each is its `rest` plus the tone's first estimate. */
  channels: { rest: Float64Array; cosine: number; sine: number }[];
}

/** The windows' edges, in periods. Whole periods reject harmonics, so a last fraction of one is left out. */
function edgesOf(periods: number): number[] {
  if (periods < FEW_PERIODS) {
    const count = Math.max(64, Math.ceil(16 * periods));
    return Array.from({ length: count + 1 }, (_, k) => (k * periods) / count);
  }
  const whole = Math.floor(periods + 0.01);
  const count = Math.min(whole, WHOLE_WINDOWS);
  return Array.from({ length: count + 1 }, (_, k) => Math.round((k * whole) / count));
}

/** `others_Hz` have been taken out of the record already, and `harmonics_Hz` may be in it. */
export function measureTone(record: ToneRecord, frequency_Hz: number, others_Hz: number[], harmonics_Hz: number[]) {
  const { time_s, step_s, centre_s, channels } = record;
  const start_s = time_s[0]! - step_s / 2;
  const duration_s = time_s.at(-1)! - time_s[0]! + step_s;
  const isShort = frequency_Hz * duration_s < FEW_PERIODS;
  const edges = edgesOf(frequency_Hz * duration_s);
  // Drift spoils the first estimate of a slow sine, so those are fitted again together with the drift.
  const known_Hz = isShort ? others_Hz.filter((other_Hz) => other_Hz * duration_s < 0.4 * edges.length) : [];
  const possible_Hz = isShort ? harmonics_Hz : [];
  const interferers_Hz = [...known_Hz, ...possible_Hz];
  const row = new Float64Array(FIRST_SIGNAL + 2 * interferers_Hz.length + channels.length);
  row[ONE] = 1;

  const windows: ToneWindow[] = [];
  for (let k = 1, i = 0; k < edges.length; k++) {
    const [start, end] = [edges[k - 1]!, edges[k]!];
    const sums = Array.from({ length: isShort ? 1 : 3 }, () => new Float64Array(row.length));
    for (; i < time_s.length && (time_s[i]! - start_s) * frequency_Hz < end; i++) {
      const since_s = time_s[i]! - centre_s;
      setPhasor(row, COSINE, frequency_Hz * since_s);
      row[U] = (time_s[i]! - start_s) * frequency_Hz - (start + end) / 2;
      row[U_SQUARED] = row[U]! ** 2;
      let at = FIRST_SIGNAL;
      for (let n = 0; n < interferers_Hz.length; n++, at += 2) setPhasor(row, at, interferers_Hz[n]! * since_s);
      for (const { rest, cosine, sine } of channels) row[at++] = rest[i]! + cosine * row[COSINE]! + sine * row[SINE]!;
      for (let probe = 0; probe < sums.length; probe++) addScaled(sums[probe]!, row, row[probe]!);
    }
    if (sums[0]![ONE]! > 0) windows.push({ start, end, sums });
  }
  return fitTone(windows, { known: known_Hz.length, possible: possible_Hz.length });
}
