import { followed, meanFollowed, settled } from "../lag";

const MAX_PAIRS = 40;

// Pairs are stored two abreast for SIMD. A slot holds these seven vectors.
const VOLTAGE = 0;
const RESISTANCE = 16;
const SETTLED = 32;
const FOLLOWED = 48;
const RAMP_OHM = 64;
const TAU = 80;
const MEAN_FOLLOWED = 96;
const SLOT_BYTES = 112;

function total(vector: v128): f64 {
  return f64x2.extract_lane(vector, 0) + f64x2.extract_lane(vector, 1);
}

/** RC pairs in series, stepped exactly for a current that is a ramp within each step. */
export class RcLadder {
  /** Of the last step: the mean of the voltage, and its change. */
  mean_V: f64 = 0;
  change_V: f64 = 0;
  /** The voltage at the end of a step, for each ampere that began with it. */
  quick_ohm: f64 = 0;

  private slots: usize = heap.alloc((MAX_PAIRS / 2) * SLOT_BYTES);
  private pairs: i32 = 0;
  private meanRamp_ohm: f64 = 0;
  /** What the exponentials were worked out for. */
  private step_s: f64 = 0;

  private pairAt(index: i32): usize {
    return this.slots + (index >> 1) * SLOT_BYTES + (index & 1) * 8;
  }

  add(r_ohm: f64, tau_s: f64): void {
    if (this.pairs === MAX_PAIRS) unreachable();
    const pair = this.pairAt(this.pairs++);
    store<f64>(pair, r_ohm, RESISTANCE);
    store<f64>(pair, tau_s, TAU);
  }

  setResistance(index: i32, r_ohm: f64): void {
    store<f64>(this.pairAt(index), r_ohm, RESISTANCE);
  }

  setTimeConstant(index: i32, tau_s: f64): void {
    const pair = this.pairAt(index);
    if (tau_s === load<f64>(pair, TAU)) return;
    store<f64>(pair, tau_s, TAU);
    this.step_s = 0;
  }

  /** Call it again after a pair has changed. */
  setStep(step_s: f64): void {
    this.meanRamp_ohm = 0;
    this.quick_ohm = 0;
    for (let index = 0; index < this.pairs; index++) {
      const pair = this.pairAt(index);
      if (step_s !== this.step_s) {
        const x = step_s / load<f64>(pair, TAU);
        store<f64>(pair, settled(x), SETTLED);
        store<f64>(pair, followed(x), FOLLOWED);
        store<f64>(pair, meanFollowed(x), MEAN_FOLLOWED);
      }
      const r_ohm = load<f64>(pair, RESISTANCE);
      store<f64>(pair, load<f64>(pair, FOLLOWED) * r_ohm, RAMP_OHM);
      this.meanRamp_ohm += load<f64>(pair, MEAN_FOLLOWED) * r_ohm;
      this.quick_ohm += load<f64>(pair, SETTLED) * r_ohm;
    }
    this.step_s = step_s;
  }

  @inline
  step(start_A: f64, change_A: f64): void {
    const start = f64x2.splat(start_A);
    const ramp = f64x2.splat(change_A);
    let mean = f64x2.splat(0);
    let change = f64x2.splat(0);
    const end = this.slots + ((this.pairs + 1) >> 1) * SLOT_BYTES;
    for (let slot = this.slots; slot < end; slot += SLOT_BYTES) {
      const voltage = v128.load(slot, VOLTAGE);
      const gap = f64x2.sub(f64x2.mul(v128.load(slot, RESISTANCE), start), voltage);
      const moved = f64x2.add(f64x2.mul(v128.load(slot, SETTLED), gap), f64x2.mul(v128.load(slot, RAMP_OHM), ramp));
      mean = f64x2.add(mean, f64x2.add(voltage, f64x2.mul(v128.load(slot, FOLLOWED), gap)));
      change = f64x2.add(change, moved);
      v128.store(slot, f64x2.add(voltage, moved), VOLTAGE);
    }
    this.mean_V = total(mean) + this.meanRamp_ohm * change_A;
    this.change_V = total(change);
  }

  voltage_V(): f64 {
    let sum_V: f64 = 0;
    for (let index = 0; index < this.pairs; index++) sum_V += load<f64>(this.pairAt(index), VOLTAGE);
    return sum_V;
  }

  /** Zeroes voltages that have all but died away: denormal numbers would slow a long rest a hundredfold. */
  tidy(): void {
    for (let index = 0; index < this.pairs; index++) {
      if (Math.abs(load<f64>(this.pairAt(index), VOLTAGE)) < 1e-30) store<f64>(this.pairAt(index), 0, VOLTAGE);
    }
  }
}
