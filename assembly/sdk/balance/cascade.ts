// One converter's loops. The voltage loop sets the current loop's reference, and the current loop asks
// the modulator for a current.
//
// A duty's effect on the current varies thirtyfold between the two conduction modes, and with whether the
// other branches move too. The modulator inverts the circuit, so the loops see a gain near 1 throughout
// and have only its errors to remove.
import { Pi } from "../../control/pi";
import { squareRoot } from "../../control/square-root";
import { Branch, drop } from "./branch";
import { FULL_DUTY, HELD_DUTY_PERCENT, MAX_BRANCHES } from "./layout";
import { parameters } from "./ports";

/** Below this, a reference is lost in the noise. */
const FAINT_MA = 10;
const STALL_FRAMES = 3;
/** How far the current loop may go beyond its reference, on top of half of that. */
const AUTHORITY_MA = 250;

const PI_BYTES = 8;
const pis = memory.data(2 * MAX_BRANCHES * PI_BYTES, 8);

function piAt(index: i32, loop: i32): Pi {
  return changetype<Pi>(pis + (2 * (index & (MAX_BRANCHES - 1)) + loop) * PI_BYTES);
}

@unmanaged
class Cascade {
  reference_mA: i32;
  /** What the last frame's outputs should have brought about. */
  private target_mV: i32;
  private expected_mA: i32;
  /** The current loop's output: the modulator's error. */
  private correction_mA: i32;
  private ratio_q15: i32;
  private saturated: bool;
  private stalled_mA_frames: i32;

  /** It has been driven, and has given next to nothing, for longer than its capacitor explains. */
  get stalled(): bool {
    return this.stalled_mA_frames > parameters.stall_mA_frames;
  }

  /** Forgets what the loops have gathered, which is wrong once another branch has failed under them. */
  restart(index: i32): void {
    piAt(index, 0).integral = 0;
    piAt(index, 1).integral = 0;
    this.correction_mA = 0;
    this.target_mV = 0;
    this.expected_mA = 0;
  }

  /** The most that it can feed into a load at `load_mV`, by the modulator's model and that model's error. */
  reach_mA(branch: Branch, load_mV: i32): i32 {
    const duty = (parameters.duty_max * HELD_DUTY_PERCENT) / 100;
    const spare_mV = ((branch.source_mV + parameters.diode_mV) * duty) / FULL_DUTY - load_mV - 2 * parameters.diode_mV;
    const source_ohm_q12 = ((branch.cell_ohm_q12 + parameters.shunt_ohm_q12) * duty) / FULL_DUTY;
    const path_ohm_q12 = parameters.loss_ohm_q12 + parameters.diode_ohm_q12 + parameters.sense_ohm_q12;
    return (spare_mV << 12) / (source_ohm_q12 + path_ohm_q12) - this.correction_mA;
  }

  /** Holds the converter's output at the voltage that puts `set_mA` through the sense resistor into `bus_mV`. */
  @inline
  holdVoltage(index: i32, branch: Branch, set_mA: i32, bus_mV: i32, load_mV: i32): void {
    const output_mV = load_mV + drop(branch.output_mA, parameters.sense_ohm_q12);
    const error_mV = this.target_mV === 0 ? 0 : this.target_mV - output_mV;
    this.target_mV = bus_mV + drop(set_mA, parameters.sense_ohm_q12);
    const spare_mA = branch.ceiling_mA - set_mA;
    const loop = piAt(index, 0);
    this.reference_mA = set_mA + loop.update(error_mV, parameters.voltage_kp, parameters.voltage_ki, -set_mA, spare_mA);
  }

  /** Returns the duty. `bus_mV` is where all the references together will take the load. */
  @inline
  holdCurrent(index: i32, branch: Branch, bus_mV: i32): i32 {
    const expected_mA = this.expected_mA;
    const reference_mA = this.reference_mA;
    this.expected_mA = reference_mA;
    if (expected_mA >= FAINT_MA) {
      const swallowed_mA = min(expected_mA, parameters.stall_mA_frames / STALL_FRAMES);
      this.stalled_mA_frames = branch.output_mA << 3 < expected_mA ? this.stalled_mA_frames + swallowed_mA : 0;
    }
    const error_mA = expected_mA === 0 ? 0 : expected_mA - branch.output_mA;
    const authority_mA = reference_mA === 0 ? 0 : AUTHORITY_MA + (reference_mA >> 1);
    const high_mA = this.saturated ? this.correction_mA : authority_mA;
    const loop = piAt(index, 1);
    this.correction_mA = loop.update(error_mA, parameters.current_kp, parameters.current_ki, -reference_mA, high_mA);
    const duty = this.modulate(branch, reference_mA + this.correction_mA, bus_mV);
    this.saturated = duty >= parameters.duty_max;
    return min(duty, parameters.duty_max);
  }

  @inline
  private modulate(branch: Branch, current_mA: i32, bus_mV: i32): i32 {
    if (current_mA <= 0) return 0;
    const path_ohm_q12 = parameters.loss_ohm_q12 + parameters.diode_ohm_q12 + parameters.sense_ohm_q12;
    // Across the inductor, while the switch is off and while it is on.
    const off_mV = bus_mV + 2 * parameters.diode_mV + drop(current_mA, path_ohm_q12);
    const sag_mV = drop((current_mA * this.ratio_q15) >> 15, branch.cell_ohm_q12 + parameters.shunt_ohm_q12);
    const on_mV = branch.source_mV - sag_mV + parameters.diode_mV - off_mV;
    const ratio_q15 = on_mV <= 0 ? 1 << 15 : (off_mV << 15) / (on_mV + off_mV);
    this.ratio_q15 = ratio_q15;
    // In discontinuous conduction, duty² = ratio × 2 L f × current / on.
    const ripple_mV = drop(current_mA, parameters.ripple_ohm_q12);
    const continuous = on_mV <= 0 || ripple_mV >= (on_mV * ratio_q15) >> 15;
    const duty_q15 = continuous ? ratio_q15 : <i32>squareRoot(ratio_q15 * ((ripple_mV << 15) / on_mV));
    return (duty_q15 * FULL_DUTY + 0x4000) >> 15;
  }
}

const CASCADE_BYTES = (offsetof<Cascade>() + 3) & ~3;
const cascades = memory.data(MAX_BRANCHES * CASCADE_BYTES, 8);

export function cascadeAt(index: i32): Cascade {
  return changetype<Cascade>(cascades + (index & (MAX_BRANCHES - 1)) * CASCADE_BYTES);
}
