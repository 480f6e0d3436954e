// Chooses the steps. While the current stays the same the solver runs ahead with steps as long as its tolerance
// allows, and the present is read from a parabola through the step. A new current cuts the step at the present.
import { Thermal } from "../cell/thermal";
import { FARADAY_C_PER_MOL } from "./constants";
import { Common, End, HIGHEST_V, Layer, LOWEST_V } from "./layout";
import { Mesh, Parameters } from "./parameters";
import { Stage } from "./stage";
import { Track } from "./track";

/** Of stoichiometry, into the electrodes' wall. That is a volt, so the voltage passes any cut-off before the end. */
const MOST_OVERRUN: f64 = 1e-3;
const SHORTEST_S: f64 = 1e-9;
const LONGEST_S: f64 = 1e7;
const FIRST_S: f64 = 0.1;
/** In one hold. A whole discharge takes about a hundred. */
const MOST_TRIES = 20000;
const STEP_ITERATIONS = 10;
const JUMP_ITERATIONS = 80;
/** Newton's method leaves about the square of its last correction over 50 mV, so this leaves 1/25 of the tolerance. */
const NEWTON_V: f64 = 0.002;

export class Solver {
  /** Why the model first failed to carry a current since `reset`. */
  end: End = End.None;
  /** What has gone into the cell since `reset`. */
  charge_As: f64 = 0;
  /** The cell, and then one for each sensitivity. */
  private tracks: Track[] = [];
  private current_A: f64 = 0;
  /** The finished step, or 0 if there is none, and how far into it the present is. */
  private step_s: f64 = 0;
  private into_s: f64 = 0;
  private next_s: f64 = FIRST_S;
  /** The step that suited the last jump. */
  private afterJump_s: f64 = FIRST_S;
  private jumped: bool = false;
  /** The current that could not be carried, until a lesser one has been. */
  private refused_A: f64 = 0;
  private shownCore_degC: f64 = 0;
  private shownSurface_degC: f64 = 0;

  constructor(
    sets: Parameters[],
    private mesh: Mesh,
    private tolerance_V: f64,
    private thermal: Thermal,
  ) {
    for (let index = 0; index < sets.length; index++) {
      this.tracks.push(new Track(new Stage(sets[index], mesh, thermal), mesh));
    }
  }

  /** At rest, at the ambient temperature. */
  reset(soc: f64): void {
    for (let index = 0; index < this.tracks.length; index++) this.tracks[index].rest(soc);
    this.end = End.None;
    this.charge_As = 0;
    this.step_s = 0;
    this.into_s = 0;
    this.refused_A = 0;
    this.afterJump_s = FIRST_S;
    this.thermal.core_degC = this.thermal.ambient_degC;
    this.thermal.surface_degC = this.thermal.ambient_degC;
    this.shownCore_degC = NaN;
    this.take(0);
  }

  /** Between SOC 0 and 1. */
  capacity_As(): f64 {
    const stage = this.leader.stage;
    const numbers = stage.negative.numbers;
    const range = numbers[Layer.FullStoichiometry] - numbers[Layer.EmptyStoichiometry];
    return range * stage.negative.sites_C_m2 * stage.parameters.numbers[Common.Area];
  }

  /** Now, if this current flows, for the cell of parameter set `set`. */
  voltageAt(current_A: f64, set: i32 = 0): f64 {
    if (!this.take(current_A) && current_A !== 0) return current_A > 0 ? HIGHEST_V : LOWEST_V;
    return Math.min(Math.max(this.tracks[set].valueAt(this.mesh.voltage, this.part), LOWEST_V), HIGHEST_V);
  }

  /** A current that the cell cannot carry changes nothing from that moment on, and sets `end`. */
  hold(current_A: f64, duration_s: f64): void {
    if (!this.take(current_A)) {
      this.refuse(current_A);
      return;
    }
    let left_s = duration_s;
    for (let tries = 0; left_s > this.step_s - this.into_s; tries++) {
      left_s -= this.step_s - this.into_s;
      if (this.step_s > 0)
        for (let index = 0; index < this.tracks.length; index++) this.tracks[index].carryOn(this.step_s);
      this.step_s = 0;
      this.into_s = 0;
      if (tries === MOST_TRIES || this.next_s < SHORTEST_S || this.isSpent()) {
        this.charge_As += current_A * (duration_s - left_s);
        this.refuse(current_A);
        this.show();
        return;
      }
      // A current that has just changed is likely to change again, so its first step does not run ahead.
      this.attempt(this.jumped ? Math.min(this.next_s, Math.max(left_s, 1e3 * SHORTEST_S)) : this.next_s);
    }
    this.into_s += left_s;
    this.charge_As += current_A * duration_s;
    this.refused_A = 0;
    this.show();
  }

  /** In the negative particles, the electrolyte or the positive particles: `place` 0, 1 or 2. */
  lithium_mol(place: i32): f64 {
    const stage = this.leader.stage;
    const area_m2 = stage.parameters.numbers[Common.Area];
    this.jump(this.current_A);
    const state = this.leader.start;
    if (place !== 1) {
      const electrode = stage.electrode(place >> 1);
      return (area_m2 * electrode.mean(state) * electrode.sites_C_m2) / FARADAY_C_PER_MOL;
    }
    let sum: f64 = 0;
    for (let volume = 0; volume < this.mesh.volumes; volume++) sum += stage.electrolyte.pores_m[volume] * state[volume];
    return area_m2 * sum;
  }

  get isRefusing(): bool {
    return this.refused_A !== 0;
  }

  @inline
  private get leader(): Track {
    return unchecked(this.tracks[0]);
  }

  @inline
  private get part(): f64 {
    return this.into_s > 0 ? this.into_s / this.step_s : 0;
  }

  @inline
  private get wasHeated(): bool {
    return this.thermal.core_degC !== this.shownCore_degC || this.thermal.surface_degC !== this.shownSurface_degC;
  }

  /** Makes this the current, if the cell can start to carry it. */
  private take(current_A: f64): bool {
    if (this.refused_A !== 0 && current_A / this.refused_A > 0.5) return false;
    return (current_A === this.current_A && !this.wasHeated) || this.jump(current_A);
  }

  private jump(current_A: f64): bool {
    const tracks = this.tracks;
    const heated = this.wasHeated;
    for (let index = 0; index < tracks.length; index++) {
      const track = tracks[index];
      if (this.into_s > 0) track.cut(this.part);
      if (!heated) continue;
      track.start[this.mesh.core] = this.thermal.core_degC;
      track.start[this.mesh.surface] = this.thermal.surface_degC;
    }
    this.step_s = 0;
    this.into_s = 0;
    for (let index = 0; index < tracks.length; index++) tracks[index].poseJump(current_A);
    const solved = this.solve(JUMP_ITERATIONS) && Number.isFinite(this.leader.end[this.mesh.voltage]);
    if (solved) for (let index = 0; index < tracks.length; index++) tracks[index].acceptJump();
    this.current_A = solved ? current_A : NaN;
    this.jumped = true;
    this.next_s = this.afterJump_s;
    this.show();
    return solved;
  }

  /** Finishes a step of this length or does not, and either way chooses the next. */
  private attempt(step_s: f64): void {
    const tracks = this.tracks;
    this.next_s = 0.25 * step_s;
    for (let index = 0; index < tracks.length; index++) tracks[index].poseInner(step_s, this.current_A);
    if (!this.solve(STEP_ITERATIONS)) return;
    for (let index = 0; index < tracks.length; index++) tracks[index].poseEnd(step_s, this.current_A);
    if (!this.solve(STEP_ITERATIONS)) return;
    const strain = this.leader.strain(step_s, this.tolerance_V);
    if (!Number.isFinite(strain)) return;
    this.next_s = Math.min(step_s * Math.min(Math.max(0.85 / Math.cbrt(strain), 0.1), 5), LONGEST_S);
    if (strain > 1) return;
    this.step_s = step_s;
    if (this.jumped) this.afterJump_s = Math.max(this.next_s, 0.01 * FIRST_S);
    this.jumped = false;
  }

  private solve(iterations: i32): bool {
    const leader = this.leader.stage;
    if (!leader.converge(Math.sqrt(NEWTON_V * this.tolerance_V), iterations)) return false;
    // Sensitivities taken at an iterate are off by the first power of its error, and not by the square.
    if (this.tracks.length > 1) leader.polish();
    for (let index = 1; index < this.tracks.length; index++) {
      this.tracks[index].stage.follow(leader);
      this.tracks[index].stage.finish();
    }
    leader.finish();
    return true;
  }

  private show(): void {
    this.shownCore_degC = this.leader.valueAt(this.mesh.core, this.part);
    this.shownSurface_degC = this.leader.valueAt(this.mesh.surface, this.part);
    this.thermal.core_degC = this.shownCore_degC;
    this.thermal.surface_degC = this.shownSurface_degC;
  }

  /** How much stoichiometry an electrode's surfaces have left for this current. */
  private room(side: i32, current_A: f64): f64 {
    const filled = this.leader.stage.electrode(side).meanSurface(this.leader.start);
    return current_A > 0 === (side === 0) ? 1 - filled : filled;
  }

  private isSpent(): bool {
    const current_A = this.current_A;
    if (current_A === 0) return false;
    const voltage_V = this.leader.start[this.mesh.voltage];
    if (current_A > 0 ? voltage_V > HIGHEST_V : voltage_V < LOWEST_V) return true;
    return Math.min(this.room(0, current_A), this.room(1, current_A)) < -MOST_OVERRUN;
  }

  private refuse(current_A: f64): void {
    if (this.refused_A === 0 || current_A / this.refused_A < 1) this.refused_A = current_A;
    if (this.end !== End.None) return;
    const negative = this.room(0, current_A);
    const positive = this.room(1, current_A);
    const least = Math.min(negative, positive);
    let salt: f64 = f64.MAX_VALUE;
    for (let volume = 0; volume < this.mesh.volumes; volume++) salt = Math.min(salt, this.leader.start[volume]);
    const isDry = salt < 0.01 * this.leader.stage.parameters.numbers[Common.Concentration];
    if (isDry && least > 0.001) this.end = End.Depleted;
    else if (least > 0.1) this.end = End.Overloaded;
    else if (negative < positive) this.end = current_A > 0 ? End.NegativeFull : End.NegativeEmpty;
    else this.end = current_A > 0 ? End.PositiveEmpty : End.PositiveFull;
  }
}
