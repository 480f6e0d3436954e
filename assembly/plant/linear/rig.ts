import { CellModel } from "../cell/model";
import { settled } from "../lag";
import { Random } from "../random";
import { SHORT_OHM } from "../short";
import { CurrentLoop } from "./current-loop";

/** Between updates of what changes slowly: the OCV's slope, temperatures and the shunts. */
const SLOW_S = 0.045;
const NOISE_S = 0.005;
/** At which the shunts have their stated values. */
const RATED_degC = 25;

/** A point in a step, with what is left there of each loop's lag. */
export class Instant {
  at_s: f64 = 0;
  chargeLeft: f64 = 1;
  dischargeLeft: f64 = 1;

  constructor(at_s: f64, rig: LinearRig) {
    this.move(at_s, rig);
  }

  move(at_s: f64, rig: LinearRig): void {
    this.at_s = at_s;
    this.chargeLeft = rig.charger.leftAfter(at_s);
    this.dischargeLeft = rig.discharger.leftAfter(at_s);
  }
}

/** A cell behind a disconnect, a loop that charges it from a supply, and one that discharges it into a resistor. */
export class LinearRig {
  connected: bool = false;
  /** The discharger's transistor and load are bridged. */
  shorted: bool = false;
  /** The voltage's sense lead is open, and its input is pulled to ground. */
  leadOpen: bool = false;
  /** -1 for a cell that is in backwards. */
  polarity: f64 = 1;
  /** The highest terminal voltage that the charger can reach. */
  ceiling_V: f64 = 0;
  supply_V: f64 = 0;
  load_ohm: f64 = 0;
  /** The whole discharge path, with the transistor fully on. */
  path_ohm: f64 = 0;
  /** RMS over a step of NOISE_S. It is white, so shorter steps have more. */
  noise_A: f64 = 0;

  board_degC: f64;
  board_J_per_K: f64 = 1;
  board_K_per_W: f64 = 1;
  shunt_K_per_W: f64 = 0;
  /** What the thermocouple's bead feels. */
  probe_degC: f64;
  probeTau_s: f64 = 1;

  /** Into the terminals. */
  charge_As: f64 = 0;
  end_V: f64 = 0;
  /** Of the voltages that steps have ended on since these were last set. */
  highest_V: f64 = 0;
  lowest_V: f64 = 0;

  private step_s: f64 = 0;
  private per_s: f64 = 0;
  private stepNoise_A: f64 = 0;
  private rampStart_A: f64 = 0;
  private rampChange_A: f64 = 0;
  private cell_S: f64 = 0;
  private path_S: f64 = 0;
  private cellSteps: i32 = 0;
  private slow_s: f64 = 0;
  private heat_J: f64 = 0;

  constructor(
    public cell: CellModel,
    readonly charger: CurrentLoop,
    readonly discharger: CurrentLoop,
    private random: Random,
  ) {
    this.board_degC = cell.thermal.ambient_degC;
    this.probe_degC = cell.thermal.surface_degC;
  }

  /** Call it before the first step, and again when the step or what is on the terminals changes. */
  prepare(step_s: f64, cell: CellModel): void {
    this.catchUpCell();
    cell.setStep(step_s);
    if (cell !== this.cell || this.step_s === 0) this.end_V = this.polarity * cell.source_V;
    if (cell !== this.cell) this.probe_degC = cell.thermal.surface_degC;
    this.cell = cell;
    this.step_s = step_s;
    this.per_s = 1 / step_s;
    this.stepNoise_A = this.noise_A * Math.sqrt(NOISE_S / step_s);
    this.charger.setStep(step_s);
    this.discharger.setStep(step_s);
    this.findHeadroom();
  }

  advance(): void {
    const cell = this.cell;
    const charger = this.charger;
    const discharger = this.discharger;
    const polarity = this.polarity;
    const source_V = polarity * cell.source_V;
    const connected = this.connected;
    if (connected && charger.on) this.regulate(charger, (this.ceiling_V - source_V) * this.cell_S);
    else charger.force(0);
    if (connected && this.shorted) discharger.force(Math.max(source_V, 0) / (cell.r0_ohm + SHORT_OHM));
    else if (connected && discharger.on) this.regulate(discharger, source_V * this.path_S);
    else discharger.force(0);

    // The cell takes the ramp that has the current's mean and its end.
    const mean_A = charger.mean_A - discharger.mean_A;
    const change_A = 2 * (charger.end_A - discharger.end_A - mean_A);
    this.rampStart_A = mean_A - 0.5 * change_A;
    this.rampChange_A = change_A;
    cell.step(polarity * this.rampStart_A, polarity * change_A);
    this.charge_As += mean_A * this.step_s;

    const end_V = polarity * (cell.start_V + cell.change_V);
    this.end_V = end_V;
    if (end_V > this.highest_V) this.highest_V = end_V;
    if (end_V < this.lowest_V) this.lowest_V = end_V;
    // The load resistor is on a board of its own. All other losses warm this one.
    const discharge_A = this.shorted ? 0 : discharger.mean_A;
    const heat_W = (this.supply_V - end_V) * charger.mean_A + (end_V - this.load_ohm * discharge_A) * discharge_A;
    this.heat_J += heat_W * this.step_s;
    this.cellSteps++;
    this.slow_s += this.step_s;
    if (this.slow_s > SLOW_S) this.catchUp();
  }

  @inline
  current_A(instant: Instant): f64 {
    return this.charger.current_A(instant.chargeLeft) - this.discharger.current_A(instant.dischargeLeft);
  }

  @inline
  terminal_V(instant: Instant): f64 {
    const cell = this.cell;
    const part = instant.at_s * this.per_s;
    const offRamp_A = this.current_A(instant) - this.rampStart_A - part * this.rampChange_A;
    return this.polarity * (cell.start_V + part * cell.change_V) + cell.r0_ohm * offRamp_A;
  }

  @inline
  private regulate(loop: CurrentLoop, most_A: f64): void {
    loop.step(most_A > 0 ? most_A : 0, this.stepNoise_A * this.random.normal());
  }

  private findHeadroom(): void {
    this.cell_S = 1 / (this.cell.r0_ohm + 1e-6);
    this.path_S = 1 / (this.cell.r0_ohm + this.path_ohm);
  }

  private catchUpCell(): void {
    if (this.cellSteps > 0) this.cell.catchUp(this.cellSteps);
    this.cellSteps = 0;
  }

  private warm(loop: CurrentLoop): void {
    loop.warmShunt(this.board_degC - RATED_degC + this.shunt_K_per_W * loop.shunt_ohm * loop.mean_A * loop.mean_A);
  }

  private catchUp(): void {
    this.catchUpCell();
    this.findHeadroom();
    const thermal = this.cell.thermal;
    const lost_J = ((this.board_degC - thermal.ambient_degC) * this.slow_s) / this.board_K_per_W;
    this.board_degC += (this.heat_J - lost_J) / this.board_J_per_K;
    this.probe_degC += settled(this.slow_s / this.probeTau_s) * (thermal.surface_degC - this.probe_degC);
    this.warm(this.charger);
    this.warm(this.discharger);
    this.heat_J = 0;
    this.slow_s = 0;
  }
}
