import { parseCircuit } from "../../../../host/analysis/spectrum/circuit.ts";
import { evaluateFit } from "../../../../host/analysis/spectrum/fit.ts";
import type { SpectrumPoint } from "../../../../host/formats/spectra/spectrum.ts";

export const BATTERY = "L0-R0-p(R1,CPE1)-p(R2,CPE2)-W1";
export const BATTERY_VALUES = [2e-7, 0.02, 0.006, 0.7, 0.8, 0.012, 8, 0.85, 0.003];

/** Falling in frequency, as a sweep runs. */
export function spectrumOf(
  circuit: string,
  values: number[],
  high_Hz = 1e4,
  low_Hz = 0.01,
  count = 61,
): SpectrumPoint[] {
  const parameters = Object.fromEntries(parseCircuit(circuit).parameters.map(({ name }, i) => [name, values[i] ?? 0]));
  const frequencies_Hz = Array.from({ length: count }, (_, i) => high_Hz * (low_Hz / high_Hz) ** (i / (count - 1)));
  return evaluateFit({ circuit, parameters }, frequencies_Hz);
}

/** Gaussian noise of this share of the modulus on each part. */
export function noisy(points: SpectrumPoint[], share: number, seed: number): SpectrumPoint[] {
  let state = 1 + ((seed * 2654435761) % 2147483646);
  const uniform = () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
  const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  return points.map(({ frequency_Hz, re_ohm, im_ohm }) => {
    const sigma_ohm = share * Math.hypot(re_ohm, im_ohm);
    return { frequency_Hz, re_ohm: re_ohm + sigma_ohm * normal(), im_ohm: im_ohm + sigma_ohm * normal() };
  });
}

/** The whole impedance grows by `share` over a sweep that spends ω^−`power` on each point. */
export function drifting(points: SpectrumPoint[], share: number, power: number): SpectrumPoint[] {
  const total = points.reduce((sum, { frequency_Hz }) => sum + frequency_Hz ** -power, 0);
  let elapsed = 0;
  return points.map(({ frequency_Hz, re_ohm, im_ohm }) => {
    elapsed += frequency_Hz ** -power;
    const gain = 1 + (share * elapsed) / total;
    return { frequency_Hz, re_ohm: gain * re_ohm, im_ohm: gain * im_ohm };
  });
}
