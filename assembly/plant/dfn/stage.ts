// One implicit stage: state = base + span·rate(state), with the algebraic equations. A span of 0 finds the currents
// and potentials of a given state.
//
// Elimination makes each particle's surface a straight line in its reaction current, and the potentials drop out when
// neighbouring volumes are subtracted. That leaves two unknowns a volume, the salt and the ionic current at its face,
// for Newton's method. Reactions are differences of the ionic current, so lithium is conserved at every iterate.
import { Thermal } from "../cell/thermal";
import { Band, Entry } from "./band";
import { ZERO_DEGC_K } from "./constants";
import { Electrode } from "./electrode";
import { Electrolyte, TRACE_MOL_M3 } from "./electrolyte";
import { Common } from "./layout";
import { Mesh, Parameters } from "./parameters";
import { Vector } from "./vector";

/** About 2RT/F: what a relative change in concentration is worth. */
export const SALT_V: f64 = 0.05;
/** What a change in stoichiometry is worth even where the potential is level. */
export const FILLING_V: f64 = 0.2;
/** Of the way to zero, the most that one iteration may take a concentration or a reaction current. */
const BOLDEST: f64 = 0.9;

export class Stage {
  readonly electrolyte: Electrolyte;
  readonly negative: Electrode;
  readonly positive: Electrode;
  /** The core temperature at which the stage was solved. It is foreseen from the heat in the guess. */
  assumed_degC: f64 = 0;
  private band: Band;
  /** The residuals, and then what Newton's method takes off the unknowns. */
  private excess: Vector;
  private base: Vector = changetype<Vector>(0);
  private state: Vector = changetype<Vector>(0);
  private span_s: f64 = 0;
  private current_A: f64 = 0;
  private discharge_A_m2: f64 = 0;
  private damping: f64 = 1;

  /** `thermal` is used as scratch. */
  constructor(
    readonly parameters: Parameters,
    private mesh: Mesh,
    private thermal: Thermal,
  ) {
    this.electrolyte = new Electrolyte(parameters, mesh);
    this.negative = new Electrode(parameters, mesh, 0);
    this.positive = new Electrode(parameters, mesh, 1);
    this.band = new Band(mesh.volumes);
    this.excess = Vector.zeros(2 * mesh.volumes);
  }

  /** `state` holds a guess, and gets the solution. */
  pose(base: Vector, state: Vector, span_s: f64, current_A: f64): void {
    this.base = base;
    this.state = state;
    this.span_s = span_s;
    this.current_A = current_A;
    this.discharge_A_m2 = -current_A / this.parameters.numbers[Common.Area];
    this.conduct();
    this.assumed_degC = state[this.mesh.core];
    const kelvin = this.assumed_degC + ZERO_DEGC_K;
    this.electrolyte.warm(kelvin);
    for (let side = 0; side < 2; side++) {
      const electrode = this.electrode(side);
      electrode.warm(kelvin);
      electrode.particles.eliminate(base.from(electrode.start), state.from(electrode.start), span_s);
    }
  }

  /** Iterates until a correction is worth under `enough_V`, and leaves that last one to `finish`. */
  converge(enough_V: f64, iterations: i32): bool {
    for (let iteration = 0; iteration < iterations; iteration++) {
      this.findCorrection();
      const size_V = this.weigh();
      if (size_V < enough_V) return true;
      if (!Number.isFinite(size_V)) return false;
      this.state.mix(1, this.state, -this.damping, this.excess, 2 * this.mesh.volumes);
    }
    return false;
  }

  /** One more iteration, after `converge`. */
  polish(): void {
    this.state.mix(1, this.state, -1, this.excess, 2 * this.mesh.volumes);
    this.findCorrection();
  }

  /**
   * For a cell whose parameters differ very slightly from those of `leader`, which has converged and not finished.
   * The two corrections differ by the solution of the sensitivity equations, at the cost of one residual.
   */
  follow(leader: Stage): void {
    this.state.copy(leader.state, 2 * this.mesh.volumes);
    this.assemble();
    leader.band.solve(this.excess);
  }

  finish(): void {
    const state = this.state;
    const mesh = this.mesh;
    const electrolyte = this.electrolyte;
    const negative = this.negative;
    const positive = this.positive;
    const numbers = this.parameters.numbers;
    state.mix(1, state, -1, this.excess, 2 * mesh.volumes);
    negative.complete(state);
    positive.complete(state);

    electrolyte.soften(state);
    negative.react(0, state, electrolyte);
    positive.react(mesh.electrode - 1, state, electrolyte);
    const ends_ohm_m2 = 0.5 * (negative.solid_ohm_m2 + positive.solid_ohm_m2) + numbers[Common.ContactResistance];
    let voltage_V = positive.gap_V[mesh.electrode - 1] - negative.gap_V[0] - this.discharge_A_m2 * ends_ohm_m2;
    for (let face = 0; face < mesh.volumes - 1; face++) {
      electrolyte.cross(face, state, state[mesh.volumes + face]);
      voltage_V += electrolyte.rise_V;
    }
    state[mesh.voltage] = voltage_V;
    if (numbers[Common.SelfHeating] === 0) return;
    state[mesh.heat] = this.current_A * (voltage_V - positive.thermoneutral_V(state) + negative.thermoneutral_V(state));
    this.conduct();
  }

  /** The time derivatives of the state that was last finished. */
  rates(rates: Vector): void {
    const state = this.state;
    const mesh = this.mesh;
    const electrolyte = this.electrolyte;
    let entering: f64 = 0;
    for (let volume = 0; volume < mesh.volumes; volume++) {
      let leaving: f64 = 0;
      if (volume < mesh.volumes - 1) {
        electrolyte.cross(volume, state, 0);
        leaving = electrolyte.flux - electrolyte.yield_mol_per_C * state[mesh.volumes + volume];
      }
      rates[volume] = (entering - leaving) / electrolyte.pores_m[volume];
      entering = leaving;
    }
    this.negative.rates(state, rates);
    this.positive.rates(state, rates);
    this.thermal.core_degC = state[mesh.core];
    this.thermal.surface_degC = state[mesh.surface];
    rates[mesh.core] = this.thermal.coreRate_K_per_s(state[mesh.heat]);
    rates[mesh.surface] = this.thermal.surfaceRate_K_per_s();
  }

  @inline
  electrode(side: i32): Electrode {
    return side === 0 ? this.negative : this.positive;
  }

  private findCorrection(): void {
    this.assemble();
    this.band.factor();
    this.band.solve(this.excess);
  }

  private conduct(): void {
    const mesh = this.mesh;
    const thermal = this.thermal;
    thermal.core_degC = this.base[mesh.core];
    thermal.surface_degC = this.base[mesh.surface];
    thermal.step(this.state[mesh.heat] * this.span_s, this.span_s);
    this.state[mesh.core] = thermal.core_degC;
    this.state[mesh.surface] = thermal.surface_degC;
  }

  private assemble(): void {
    const state = this.state;
    const volumes = this.mesh.volumes;
    const count = this.mesh.electrode;
    const ionic = state.from(volumes);
    const excess = this.excess;
    const electrolyte = this.electrolyte;
    const span_s = this.span_s;
    const made = span_s * electrolyte.yield_mol_per_C;
    electrolyte.soften(state);
    for (let index = 0; index < count; index++) {
      this.negative.react(index, state, electrolyte);
      this.positive.react(index, state, electrolyte);
    }

    let entering: f64 = 0;
    let enteringByLeft: f64 = 0;
    let enteringByRight: f64 = 0;
    for (let volume = 0; volume < volumes; volume++) {
      const last = volume === volumes - 1;
      if (!last) electrolyte.cross(volume, state, ionic[volume]);
      const open_s = last ? 0 : span_s;
      const leaving = open_s * electrolyte.flux - made * ionic[volume];
      const row = this.band.row(volume);
      excess[volume] = electrolyte.pores_m[volume] * (state[volume] - this.base[volume]) + leaving - entering;
      row[Entry.SaltBySaltBefore] = -enteringByLeft;
      row[Entry.SaltByCurrentBefore] = made;
      row[Entry.SaltBySalt] = electrolyte.pores_m[volume] + open_s * electrolyte.fluxByLeft - enteringByRight;
      row[Entry.SaltByCurrent] = -made;
      entering = leaving;
      enteringByLeft = open_s * electrolyte.fluxByLeft;
      enteringByRight = open_s * electrolyte.fluxByRight;
      row[Entry.SaltBySaltAfter] = enteringByRight;

      const electrode = volume < count ? this.negative : this.positive;
      const index = volume - electrode.first;
      if (index >= 0 && index < count - 1) {
        const solid_V = (this.discharge_A_m2 - ionic[volume]) * electrode.solid_ohm_m2;
        const here = electrode.gapByCurrent[index];
        const next = electrode.gapByCurrent[index + 1];
        excess[volumes + volume] = electrode.gap_V[index + 1] - electrode.gap_V[index] + solid_V + electrolyte.rise_V;
        row[Entry.CurrentByCurrentBefore] = here;
        row[Entry.CurrentBySalt] = electrolyte.riseByLeft - electrode.gapBySalt[index];
        row[Entry.CurrentByCurrent] = -here - next - electrode.solid_ohm_m2 - electrolyte.resistance_ohm_m2;
        row[Entry.CurrentBySaltAfter] = electrolyte.riseByRight + electrode.gapBySalt[index + 1];
        row[Entry.CurrentByCurrentAfter] = next;
      } else {
        // The liquid carries all of the current through the separator, and none into the collector.
        excess[volumes + volume] = ionic[volume] - (last ? 0 : this.discharge_A_m2);
        row[Entry.CurrentByCurrentBefore] = 0;
        row[Entry.CurrentBySalt] = 0;
        row[Entry.CurrentByCurrent] = 1;
        row[Entry.CurrentBySaltAfter] = 0;
        row[Entry.CurrentByCurrentAfter] = 0;
      }
    }
  }

  /** The most that the correction moves a potential. Sets `damping`, because Newton's method overshoots on logarithms. */
  private weigh(): f64 {
    const volumes = this.mesh.volumes;
    const excess = this.excess;
    let size_V: f64 = 0;
    let boldness = BOLDEST;
    for (let volume = 0; volume < volumes; volume++) {
      const fall = excess[volume] / (this.electrolyte.felt[volume] + TRACE_MOL_M3);
      size_V = Math.max(size_V, SALT_V * Math.abs(fall));
      if (fall > boldness) boldness = fall;
    }
    for (let side = 0; side < 2; side++) {
      const electrode = this.electrode(side);
      const filling_V = FILLING_V * electrode.drain_m2_per_C;
      for (let index = 0; index < this.mesh.electrode; index++) {
        const fall = electrode.gain(index, excess.from(volumes));
        const slope = Math.abs(electrode.gapByCurrent[index]) + filling_V * electrode.particles.give[index];
        size_V = Math.max(size_V, slope * Math.abs(fall));
        const reaction = electrode.reaction_A_m2[index];
        const share = fall / (reaction + copysign(electrode.exchange_A_m2[index], reaction));
        if (share > boldness) boldness = share;
      }
    }
    this.damping = BOLDEST / boldness;
    return size_V;
  }
}
