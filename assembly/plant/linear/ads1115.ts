import { clamp } from "../../control/clamp";
import { Random } from "../random";

/** Its protection diodes hold an input within this of ground. */
const LOWEST_V = -0.3;
const FULL_SCALE: f64 = 32768;

/** The ADS1115 as a converter. host/runner/pico has its bus and its timing. */
export class Ads1115 {
  /** It has stopped converting, and its register keeps the last code. */
  stuck: bool = false;
  private gain: f64;
  private offset_steps: f64;
  private bow_steps: f64;

  constructor(
    gainTolerance: f64,
    offset_steps: f64,
    inl_steps: f64,
    private noise_steps: f64,
    parts: Random,
    private random: Random,
  ) {
    this.gain = parts.within(gainTolerance);
    this.offset_steps = parts.offBy(offset_steps);
    this.bow_steps = 4 * parts.offBy(inl_steps);
  }

  /** The signed code. `per_V` is one over the full scale. */
  @inline
  convert(pin_V: f64, per_V: f64): i32 {
    const part = (pin_V > LOWEST_V ? pin_V : LOWEST_V) * per_V;
    const error_steps =
      this.offset_steps + this.bow_steps * part * (1 - part) + this.noise_steps * this.random.normal();
    const code = <i32>Math.floor(FULL_SCALE * this.gain * part + error_steps + 0.5);
    return clamp(code, -32768, 32767);
  }
}
