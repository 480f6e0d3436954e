import { followed, settled } from "../lag";

/** A linear sensor and its RC filter, up to the ADC's pin. Its input is a ramp within each step. */
export class Sensor {
  /** An open lead leaves the filter to drain to ground. */
  open: bool = false;
  /** At the pin, as the last step ended. */
  after_V: f64 = 0;

  private before_V: f64 = 0;
  private gap_V: f64 = 0;
  private ramp_V: f64 = 0;
  private step_s: f64 = 1;
  private stepSettled: f64 = 0;
  private stepFollowed: f64 = 0;
  private sampleAt_s: f64 = -1;
  private sampleSettled: f64 = 0;
  private sampleFollowed: f64 = 0;

  constructor(
    private offset_V: f64,
    private gain: f64,
    private tau_s: f64,
  ) {}

  setStep(step_s: f64): void {
    this.step_s = step_s;
    this.stepSettled = settled(step_s / this.tau_s);
    this.stepFollowed = followed(step_s / this.tau_s);
    this.sampleAt_s = -1;
  }

  /** As if the input had stood at `value` for ever. */
  settle(value: f64): void {
    this.after_V = this.offset_V + this.gain * value;
    this.step(value, 0);
  }

  @inline
  step(start: f64, change: f64): void {
    this.before_V = this.after_V;
    // Not quite 0 V, which would end in slow denormal numbers.
    this.gap_V = (this.open ? 1e-9 : this.offset_V + this.gain * start) - this.before_V;
    this.ramp_V = this.open ? 0 : this.gain * change;
    this.after_V += this.stepSettled * this.gap_V + this.stepFollowed * this.ramp_V;
  }

  /** The pin's voltage `at_s` into the last step. */
  @inline
  pin_V(at_s: f64): f64 {
    if (at_s !== this.sampleAt_s) this.moveSample(at_s);
    return this.before_V + this.sampleSettled * this.gap_V + this.sampleFollowed * this.ramp_V;
  }

  private moveSample(at_s: f64): void {
    this.sampleAt_s = at_s;
    this.sampleSettled = settled(at_s / this.tau_s);
    this.sampleFollowed = (followed(at_s / this.tau_s) * at_s) / this.step_s;
  }
}
