import { Thermal } from "./thermal";

const LONGEST_HOLD_S: f64 = 1;
const MOST_HOLD_STEPS: f64 = 1e5;

/**
 * All that a rig may know of a cell. Positive current charges it. A model that is slow to solve can keep
 * `step` to a source behind a resistance, and do its real work in `catchUp`.
 */
export abstract class CellModel {
  /** The terminal voltage in the last step, as the straight line with its mean and change. */
  start_V: f64 = 0;
  change_V: f64 = 0;
  /** The voltage behind `r0_ohm`, as the last step left it. */
  source_V: f64 = 0;

  constructor(
    public soc: f64,
    public r0_ohm: f64,
    readonly thermal: Thermal,
  ) {}

  /** Call it before the first step. It lets no time pass. */
  abstract setStep(step_s: f64): void;

  /** One step, through which the current is a ramp. */
  abstract step(start_A: f64, change_A: f64): void;

  /** What changes slowly, after `steps` steps. Rigs call it at least every 50 ms. */
  abstract catchUp(steps: i32): void;

  /** With no rig: a constant current for any length of time. A model with steps of its own overrides it. */
  hold(current_A: f64, duration_s: f64): void {
    // Steps that are a little over the limit, as a cycler's often are, stay whole.
    const steps = Math.min(Math.ceil(duration_s / LONGEST_HOLD_S - 0.1), MOST_HOLD_STEPS);
    const count = max(<i32>steps, 1);
    this.setStep(duration_s / count);
    for (let index = 0; index < count; index++) {
      this.step(current_A, 0);
      this.catchUp(1);
    }
  }

  /** With no rig: the terminal voltage at the instant when this current starts. It lets no time pass. */
  voltageAt(current_A: f64): f64 {
    return this.source_V + this.r0_ohm * current_A;
  }
}
