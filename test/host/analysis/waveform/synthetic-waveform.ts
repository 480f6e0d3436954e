import { Complex } from "complex.js";
import type { Waveform } from "../../../../host/formats/waveform-file.ts";
import { random } from "../random.ts";

const R0_OHM = 0.035;
const RC = [
  { r_ohm: 0.008, tau_s: 0.001 },
  { r_ohm: 0.012, tau_s: 0.5 },
];

/** The closed-form impedance of the cell that `record` simulates. */
export const impedanceAt = (frequency_Hz: number) =>
  RC.reduce(
    (sum, { r_ohm, tau_s }) => sum.add(new Complex(r_ohm).div(1, 2 * Math.PI * frequency_Hz * tau_s)),
    new Complex(R0_OHM),
  );

export const evenTimes = (duration_s: number, rate_Hz: number, start_s = 0) =>
  Array.from({ length: Math.round(duration_s * rate_Hz) }, (_, k) => start_s + k / rate_Hz);

export const sine =
  (frequency_Hz: number, amplitude_A = 0.05, phase = 0.4) =>
  (t: number) =>
    amplitude_A * Math.sin(2 * Math.PI * frequency_Hz * t + phase);

export const square = (frequency_Hz: number) => (t: number) => 0.05 * Math.sign(sine(frequency_Hz)(t));

/** Tones one after another, each for `periods` and followed by `rest` periods of nothing. */
export function steppedSweep(frequencies_Hz: number[], periods: (frequency_Hz: number) => number, rest = 0) {
  let duration_s = 0;
  const steps = frequencies_Hz.map((frequency_Hz) => {
    const start_s = duration_s;
    duration_s += (periods(frequency_Hz) + rest) / frequency_Hz;
    return { frequency_Hz, start_s, length_s: duration_s - start_s };
  });
  const current = (t: number) => {
    const { frequency_Hz, start_s } = steps.findLast((step) => step.start_s <= t) ?? steps[0]!;
    return (t - start_s) * frequency_Hz < periods(frequency_Hz) ? sine(frequency_Hz, 0.05, 0)(t - start_s) : 0;
  };
  return { steps, duration_s, current };
}

/** Integrates the cell's equations in time, from rest at the first row, so the voltage has its start-up transients. */
export function record(
  times: number[],
  current: (t: number) => number,
  { noise_V = 2e-5, noise_A = 2e-4, bias_A = -1, drift = (t: number) => -2e-4 * t, seed = 1, substeps = 8 } = {},
): Waveform {
  const rng = random(seed);
  const states_V = RC.map(() => 0);
  const voltage_V = Float64Array.from(times, (t, row) => {
    const step_s = (t - (times[row - 1] ?? t)) / substeps;
    for (let n = substeps; n > 0 && step_s > 0; n--) {
      const [before, after] = [current(t - n * step_s), current(t - (n - 1) * step_s)];
      for (const [k, { r_ohm, tau_s }] of RC.entries()) {
        // Exact for a current that is linear over the step.
        const lag = ((after - before) * tau_s) / step_s;
        states_V[k] = r_ohm * (after - lag) + (states_V[k]! - r_ohm * (before - lag)) * Math.exp(-step_s / tau_s);
      }
    }
    return 3.7 + drift(t) + R0_OHM * current(t) + states_V[0]! + states_V[1]! + noise_V * rng.normal();
  });
  return {
    time_s: Float64Array.from(times),
    current_A: Float64Array.from(times, (t) => bias_A + current(t) + noise_A * rng.normal()),
    voltages_V: [voltage_V],
  };
}
