// What an ADC's wide codes do to a small sine. The reading stands still while the input crosses one, so a
// sine that lies on it looks smaller than it is. The widths differ from chip to chip: this sizes the doubt,
// and is no ground for a correction.

export interface WideCodes {
  wide_codes: number[];
  wide_by_steps: number;
  noise_steps: number;
}

const PHASES = Array.from({ length: 128 }, (_, index) => Math.cos((Math.PI * (index + 0.5)) / 128));
/** Each round leaves at most the share of the sine that the code hides, which noise keeps well below 1. */
const ROUNDS = 60;
/** In standard deviations of the noise. */
const REACH = 6;

/** The steps that a wide code has swallowed at `offset` from its middle, on average over the noise. */
function swallowed(offset: number, { wide_by_steps, noise_steps }: WideCodes): number {
  // Logistic noise of the same spread has a closed form, and heavier tails.
  const scale = (Math.max(noise_steps, 0.3) * Math.sqrt(3)) / Math.PI;
  const ramp = (x: number): number => Math.max(x, 0) + scale * Math.log1p(Math.exp(-Math.abs(x) / scale));
  return ramp(offset + wide_by_steps / 2) - ramp(offset - wide_by_steps / 2) - wide_by_steps / 2;
}

/** The measured amplitude over the true one, for a sine that was read with this mean and amplitude, in codes. */
export function sineGain(mean: number, amplitude: number, adc: WideCodes): number {
  const reach = amplitude + adc.wide_by_steps + REACH * adc.noise_steps;
  const code = adc.wide_codes.find((each) => Math.abs(mean - each) < reach);
  if (code === undefined || !(amplitude > 0)) return 1;
  let [trueOffset, trueAmplitude] = [mean - code, amplitude];
  for (let round = 0; round < ROUNDS; round++) {
    let [lostMean, lostAmplitude] = [0, 0];
    for (const cosine of PHASES) {
      const lost = swallowed(trueOffset + trueAmplitude * cosine, adc) / PHASES.length;
      lostMean += lost;
      lostAmplitude += 2 * lost * cosine;
    }
    [trueOffset, trueAmplitude] = [mean - code + lostMean, amplitude + lostAmplitude];
  }
  return amplitude / trueAmplitude;
}
