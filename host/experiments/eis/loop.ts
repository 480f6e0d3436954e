// Designs the eis kernel's current loop from the rig file, and turns each frequency into its parameters.

import { Complex } from "complex.js";
import type { BoostRig } from "../../formats/rigs/boost-rig.ts";
import { converterFor } from "../../formats/rigs/boost-rig.ts";
import { currentPerDuty, filterGain, type OperatingPoint, operatingPoint } from "../boost/model.ts";
import { source_V } from "../boost/rest.ts";
import { currentChannel } from "../boost/setup.ts";
import type { Values } from "../kernel-values.ts";
import type { Session } from "../session.ts";

export const SOFT_START_S = 0.15;
/** The loop may amplify a disturbance by this much: at least 36° of phase margin and 8 dB of gain margin. */
const MAX_SENSITIVITY = 1.6;
/** From the sample to the middle of the period that its duty acts in. */
const DELAY_FRAMES = 1.5;
const MAX_GAIN = 32767;
const MAX_RESONANT_GAIN = 2047;
/** How fast the resonant term removes an error. Below RESONANT_FROM_HZ the integrator alone holds the sine. */
const RESONANT_PER_S = 80;
const RESONANT_FROM_HZ = 2;

export class CurrentLoop {
  readonly #point: OperatingPoint;
  readonly #corner_Hz: number;
  /** ki over kp. */
  readonly #integral: number;
  /** Duty for each ampere of error. */
  #kp_per_A = 0;

  constructor(
    readonly session: Session<BoostRig>,
    readonly discharge_A: number,
  ) {
    const { rig, cells } = session.bench.options;
    const source_ohm = session.setup.reference ? rig.reference.r_ohm : 0;
    this.#point = operatingPoint(converterFor(rig, cells.length), source_V(session), source_ohm, discharge_A);
    this.#corner_Hz = rig.sensors.corner_Hz;
    const lag_s = 1 / (2 * Math.PI * this.#corner_Hz) + DELAY_FRAMES * session.frame_s;
    this.#integral = (0.07 * session.frame_s) / lag_s;

    // Raising the gain by small steps from almost nothing cannot pass an unstable region unseen.
    const nyquist_Hz = 0.5 / session.frame_s;
    const shapes = Array.from({ length: 300 }, (_, index) => this.#shape(nyquist_Hz * 10 ** (-index / 75)));
    const robust = (gain: number): boolean =>
      shapes.every(({ re, im }) => Math.hypot(1 + gain * re, gain * im) >= 1 / MAX_SENSITIVITY);
    const unit = Math.abs(this.#toKernel(1));
    this.#kp_per_A = 1 / unit;
    while (this.#kp_per_A * 1.05 * unit <= MAX_GAIN && robust(this.#kp_per_A * 1.05)) this.#kp_per_A *= 1.05;
  }

  /** The parameters that hold for the whole run. */
  get settings(): Values {
    const { zero_code, codes_per_unit } = currentChannel(this.session);
    const bias_codes = -this.discharge_A * codes_per_unit;
    const kp = this.#toKernel(this.#kp_per_A);
    return {
      zero_q4: 16 * zero_code,
      bias_q4: 16 * bias_codes,
      slew_q16: Math.ceil((65536 * Math.abs(bias_codes) * this.session.frame_s) / SOFT_START_S),
      kp,
      ki: Math.sign(kp) * Math.max(Math.abs(kp) * this.#integral, 1),
      duty_max: this.session.setup.outputMax,
      channels: 1 + this.session.bench.options.cells.length,
    };
  }

  tuning(frequency_Hz: number, amplitude_A: number): Values {
    const { frame_s } = this.session;
    const open = this.#shape(frequency_Hz).mul(this.#kp_per_A);
    const closed = open.div(open.add(1));
    const rate_per_s = frequency_Hz < RESONANT_FROM_HZ ? 0 : Math.min(RESONANT_PER_S, frequency_Hz);
    // The loop holds the filtered current, so the set-point is filtered too.
    const seen_A = amplitude_A * filterGain(this.#corner_Hz, frequency_Hz).abs();
    return {
      phase_step: BigInt(Math.round(frequency_Hz * frame_s * 2 ** 64)),
      amplitude_q4: 16 * seen_A * Math.abs(currentChannel(this.session).codes_per_unit),
      resonant_gain: Math.min((65536 * rate_per_s * frame_s) / closed.abs(), MAX_RESONANT_GAIN),
      resonant_lead: Math.round((-closed.arg() / (2 * Math.PI)) * 2 ** 32) >>> 0,
    };
  }

  /** The open loop's gain for a kp of 1. */
  #shape(frequency_Hz: number): Complex {
    const angle = 2 * Math.PI * frequency_Hz * this.session.frame_s;
    const delayed = (frames: number): Complex => new Complex({ abs: 1, arg: -angle * frames });
    const controller = delayed(1).neg().add(1).inverse().mul(this.#integral).add(1);
    const path = currentPerDuty(this.#point, frequency_Hz).mul(filterGain(this.#corner_Hz, frequency_Hz));
    return controller.mul(path).mul(delayed(DELAY_FRAMES));
  }

  /** From duty per ampere drawn to the Pi block's counts × 65536 per q4. */
  #toKernel(gain_per_A: number): number {
    return (-gain_per_A * this.session.setup.frameCycles * 4096) / currentChannel(this.session).codes_per_unit;
  }
}
