import { CellModel } from "../cell/model";
import { Thermal } from "../cell/thermal";
import { Solver } from "./solver";

/** A change of current by this C-rate is a jump. */
const JUMP_PER_S: f64 = 0.03 / 3600;
const FIRST_WINDOW_S: f64 = 0.04;
const LONGEST_WINDOW_S: f64 = 1;
/** Windows shorten once the source drifts this far from the solver. Else a held voltage swings as the particles fill. */
const MOST_MISS_V: f64 = 0.0005;

/**
 * The Doyle-Fuller-Newman model as a cell. A rig's steps are far shorter than the solver needs, and its current is
 * noisy. So a rig sees a drifting source behind the model's own resistance, and the solver follows with the mean
 * current of each window. Windows close at a jump in current, and are short after one.
 */
export class DfnCell extends CellModel {
  private start_soc: f64 = 0;
  private soc_per_As: f64;
  private jump_A: f64;
  private step_s: f64 = 1;
  private window_s: f64 = FIRST_WINDOW_S;
  private pending_s: f64 = 0;
  private pending_As: f64 = 0;
  /** The current at which the source and the resistance were found. */
  private tangent_A: f64 = 0;
  private drift_V_per_s: f64 = 0;

  constructor(
    readonly solver: Solver,
    thermal: Thermal,
  ) {
    super(0, 0, thermal);
    this.soc_per_As = 1 / solver.capacity_As();
    this.jump_A = JUMP_PER_S * solver.capacity_As();
  }

  /** At rest, at the ambient temperature. It allocates nothing. */
  reset(soc: f64): void {
    this.solver.reset(soc);
    this.start_soc = soc;
    this.soc = soc;
    this.pending_s = 0;
    this.pending_As = 0;
    this.restart(0);
    this.start_V = this.source_V;
    this.change_V = 0;
  }

  setStep(step_s: f64): void {
    this.step_s = step_s;
  }

  step(start_A: f64, change_A: f64): void {
    const mean_A = start_A + 0.5 * change_A;
    if (Math.abs(mean_A - this.tangent_A) > this.jump_A) {
      if (this.pending_s > 0) this.closeWindow();
      this.restart(mean_A);
    }
    const drift_V = this.drift_V_per_s * this.step_s;
    this.start_V = this.source_V + this.r0_ohm * start_A;
    this.change_V = drift_V + this.r0_ohm * change_A;
    this.source_V += drift_V;
    this.pending_s += this.step_s;
    this.pending_As += mean_A * this.step_s;
    this.soc += mean_A * this.step_s * this.soc_per_As;
  }

  catchUp(_steps: i32): void {
    if (this.pending_s < this.window_s) return;
    const mean_A = this.closeWindow();
    const shown_V = this.source_V + this.r0_ohm * mean_A;
    this.findTangent(mean_A);
    const missed = Math.abs(this.source_V + this.r0_ohm * mean_A - shown_V) > MOST_MISS_V;
    this.window_s = Math.min(Math.max((missed ? 0.25 : 1.5) * this.window_s, FIRST_WINDOW_S), LONGEST_WINDOW_S);
  }

  hold(current_A: f64, duration_s: f64): void {
    this.solver.hold(current_A, duration_s);
    this.soc = this.start_soc + this.solver.charge_As * this.soc_per_As;
  }

  voltageAt(current_A: f64): f64 {
    return this.solver.voltageAt(current_A);
  }

  /** Returns the window's mean current. */
  private closeWindow(): f64 {
    const mean_A = this.pending_As / this.pending_s;
    const before_V = this.voltageAt(mean_A);
    this.hold(mean_A, this.pending_s);
    const change_V = this.voltageAt(mean_A) - before_V;
    this.drift_V_per_s = this.solver.isRefusing ? 0 : change_V / this.pending_s;
    this.pending_s = 0;
    this.pending_As = 0;
    return mean_A;
  }

  private restart(current_A: f64): void {
    this.findTangent(current_A);
    this.drift_V_per_s = 0;
    this.window_s = FIRST_WINDOW_S;
  }

  private findTangent(current_A: f64): void {
    const voltage_V = this.voltageAt(current_A);
    const slope_ohm = (this.voltageAt(current_A + this.jump_A) - voltage_V) / this.jump_A;
    // At the model's end the voltage is pinned, and has no slope to speak of.
    if (slope_ohm > 0 && !this.solver.isRefusing) this.r0_ohm = slope_ohm;
    this.source_V = voltage_V - this.r0_ohm * current_A;
    this.tangent_A = current_A;
  }
}
