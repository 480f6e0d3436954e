import { Random } from "../random";

const DAC_CODES = 4096;
/** Of the DAC's own steps, the part of its nonlinearity that differs from code to code. */
const ROUGHNESS = 0.05;

/** An MCP4921's output for each code: a few seeded waves and some roughness, whose peak is `inl_steps`. */
export function dacVoltages(range_V: f64, inl_steps: f64, parts: Random): StaticArray<f64> {
  const table = new StaticArray<f64>(DAC_CODES);
  for (let wave = 1; wave <= 16; wave <<= 1) {
    const size = parts.offBy(1) / Math.sqrt(wave);
    for (let code = 0; code < DAC_CODES; code++) table[code] += size * Math.sin((Math.PI * wave * code) / DAC_CODES);
  }
  let peak: f64 = 0;
  for (let code = 0; code < DAC_CODES; code++) peak = Math.max(peak, Math.abs(table[code]));
  for (let code = 0; code < DAC_CODES; code++) {
    const error = ((1 - ROUGHNESS) * table[code]) / peak + parts.offBy(ROUGHNESS);
    table[code] = ((<f64>code + inl_steps * error) * range_V) / DAC_CODES;
  }
  return table;
}

/**
 * A shunt, its amplifier, and the op-amp and transistor that make the amplifier's output follow a DAC.
 * The loop is a first-order lag, cut off at zero and at what the headroom allows. Currents are sizes.
 */
export class CurrentLoop {
  code: i32 = 0;
  /** Off, a clamp on its gate stops the transistor at once. */
  on: bool = false;
  /** Of the last step. */
  end_A: f64 = 0;
  mean_A: f64 = 0;

  /** Where the last step was heading, how far from that it began, and the most that could flow. */
  private goal_A: f64 = 0;
  private gap_A: f64 = 0;
  private most_A: f64 = 0;
  private step_s: f64 = 1;
  private leftAtEnd: f64 = 0;
  private leftInMean: f64 = 0;
  private V_per_A: f64 = 0;
  private A_per_V: f64 = 0;

  /** `gain` is negative where the amplifier's output falls as the current grows. */
  constructor(
    private dac_V: StaticArray<f64>,
    private gain: f64,
    private reference_V: f64,
    private offset_V: f64,
    private tau_s: f64,
    readonly shunt_ohm: f64,
    private drift_per_K: f64,
  ) {
    this.warmShunt(0);
  }

  /** `rise_K` is from the temperature at which the shunt has its stated value. */
  warmShunt(rise_K: f64): void {
    this.V_per_A = this.gain * this.shunt_ohm * (1 + this.drift_per_K * rise_K);
    this.A_per_V = 1 / this.V_per_A;
  }

  setStep(step_s: f64): void {
    this.step_s = step_s;
    this.leftAtEnd = this.leftAfter(step_s);
    this.leftInMean = (-Math.expm1(-step_s / this.tau_s) * this.tau_s) / step_s;
  }

  /** What the loop would settle to, given headroom. */
  @inline
  asked_A(): f64 {
    return this.on ? (unchecked(this.dac_V[this.code]) + this.offset_V - this.reference_V) * this.A_per_V : 0;
  }

  /** A current that the loop has no say in. */
  @inline
  force(current_A: f64): void {
    this.goal_A = current_A;
    this.most_A = current_A;
    this.gap_A = 0;
    this.end_A = current_A;
    this.mean_A = current_A;
  }

  step(most_A: f64, noise_A: f64): void {
    const start_A = this.end_A < most_A ? this.end_A : most_A;
    const goal_A = this.asked_A() + noise_A;
    const gap_A = start_A - goal_A;
    const end_A = goal_A + gap_A * this.leftAtEnd;
    this.goal_A = goal_A;
    this.gap_A = gap_A;
    this.most_A = most_A;
    if (end_A >= 0 && end_A <= most_A) {
      this.end_A = end_A;
      this.mean_A = goal_A + gap_A * this.leftInMean;
      return;
    }
    const bound_A = end_A < 0 ? 0 : most_A;
    const free_s = start_A === bound_A ? 0 : this.tau_s * Math.log(gap_A / (bound_A - goal_A));
    this.end_A = bound_A;
    this.mean_A = bound_A + ((goal_A - bound_A) * free_s + (start_A - bound_A) * this.tau_s) / this.step_s;
  }

  /** The current at the time into the last step at which this fraction of a lag is left. */
  @inline
  current_A(left: f64): f64 {
    return Math.min(Math.max(this.goal_A + this.gap_A * left, 0), this.most_A);
  }

  leftAfter(time_s: f64): f64 {
    return Math.exp(-time_s / this.tau_s);
  }

  @inline
  amplifier_V(current_A: f64): f64 {
    return this.reference_V + this.V_per_A * current_A;
  }
}
