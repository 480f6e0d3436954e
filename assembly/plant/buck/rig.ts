import { Cell } from "../cell/cell";
import { settled } from "../lag";
import { Sensor } from "../switching/sensor";
import { Buck } from "./converter";

/** Between updates of what changes slowly: OCV slope and temperatures. */
const SLOW_S = 0.05;
/** Newton's method needs a handful after a large step in the duty, and otherwise one. */
const MOST_ROUNDS = 30;

/** A cell, its shunt, its converter and their three sensors. */
export class BuckBranch {
  /** Its switch no longer closes. */
  dead: bool = false;
  /** Into the cell. */
  charge_As: f64 = 0;
  /** What its thermal switch feels. */
  probe_degC: f64;
  /** The part of the cell's RC pairs that answers within a step. */
  quick_ohm: f64 = 0;
  /** What the converter was last set for. */
  cell_ohm: f64 = 0;

  constructor(
    readonly cell: Cell,
    readonly converter: Buck,
    readonly voltage: Sensor,
    readonly cellCurrent: Sensor,
    readonly outputCurrent: Sensor,
  ) {
    this.probe_degC = cell.thermal.surface_degC;
  }
}

/** Branches in parallel on one resistor. */
export class BuckRig {
  readonly branches: BuckBranch[] = [];
  /**
   * A bench supply behind the reference resistor stands in for every cell, with all voltage sensors on
   * that node. It is modelled for one branch at a time, as a calibration drives them.
   */
  onReference: bool = false;
  supply_V: f64 = 0;
  reference_ohm: f64 = 0;
  reference_V: f64 = 0;
  probeTau_s: f64 = 1;
  hottest_degC: f64 = -Infinity;
  load_V: f64 = 0;
  load_J: f64 = 0;

  private step_s: f64 = 0;
  private slowSteps: i32 = 1;
  private slowCountdown: i32 = 1;
  private probeSettled: f64 = 0;

  constructor(
    public load_S: f64,
    private shunt_ohm: f64,
    readonly loadSensor: Sensor,
  ) {}

  /** Call it before the first step, and again when the step or the fixture changes. */
  prepare(step_s: f64): void {
    this.step_s = step_s;
    this.slowSteps = max(<i32>(SLOW_S / step_s), 1);
    this.slowCountdown = this.slowSteps;
    this.probeSettled = settled((this.slowSteps * step_s) / this.probeTau_s);
    this.loadSensor.setStep(step_s);
    this.loadSensor.settle(this.onReference ? this.supply_V : this.load_V);
    for (let index = 0; index < this.branches.length; index++) {
      const branch = this.branches[index];
      const cell = branch.cell;
      cell.setStep(step_s);
      branch.quick_ohm = this.onReference ? 0 : cell.ladder.quick_ohm;
      const source_ohm = this.onReference ? this.reference_ohm : cell.r0_ohm + branch.quick_ohm;
      const source_V = this.onReference ? this.supply_V : cell.source_V;
      branch.converter.setStep(step_s, source_ohm + this.shunt_ohm);
      branch.converter.settle(source_V);
      branch.voltage.setStep(step_s);
      branch.cellCurrent.setStep(step_s);
      branch.outputCurrent.setStep(step_s);
      branch.voltage.settle(source_V);
      branch.cellCurrent.settle(0);
      branch.outputCurrent.settle(0);
    }
    this.catchUp(0);
  }

  /** One step, at the duties that the converters have. */
  advance(): void {
    const branches = this.branches;
    const count = branches.length;
    for (let round = 0; round < MOST_ROUNDS; round++) {
      for (let index = 0; index < count; index++) {
        const branch = unchecked(branches[index]);
        // Left to answer a step late, a cell's quick pairs could make the steps swing.
        const cell_V = branch.cell.source_V + branch.quick_ohm * branch.converter.source_A;
        branch.converter.propose(this.onReference ? this.supply_V : cell_V);
      }
      this.solveLoad();
      let near = true;
      for (let index = 0; index < count; index++)
        near = unchecked(branches[index]).converter.solve(this.load_V) && near;
      if (near) break;
    }

    let node_V = this.supply_V;
    for (let index = 0; index < count; index++) {
      const branch = unchecked(branches[index]);
      branch.converter.accept();
      const cell_A = -branch.converter.source_A;
      branch.charge_As += cell_A * this.step_s;
      branch.cellCurrent.step(cell_A, 0);
      branch.outputCurrent.step(branch.converter.output_A, 0);
      if (this.onReference) node_V += this.reference_ohm * cell_A;
      else {
        branch.cell.step(cell_A, 0);
        branch.voltage.step(branch.cell.start_V, branch.cell.change_V);
      }
    }
    this.reference_V = node_V;
    if (this.onReference) for (let index = 0; index < count; index++) branches[index].voltage.step(node_V, 0);
    this.loadSensor.step(this.onReference ? node_V : this.load_V, 0);
    this.load_J += this.load_V * this.load_V * this.load_S * this.step_s;
    if (--this.slowCountdown === 0) this.catchUp(this.slowSteps);
  }

  /** Each round takes the diodes that conduct at the last voltage. After the first, the voltage only rises. */
  @inline
  private solveLoad(): void {
    const branches = this.branches;
    for (let round = 0; round <= branches.length; round++) {
      let total_A: f64 = 0;
      let total_S = this.load_S;
      let lowest_V: f64 = Infinity;
      let blocked_V: f64 = 0;
      for (let index = 0; index < branches.length; index++) {
        const converter = unchecked(branches[index]).converter;
        const feed_V = converter.feed_V;
        if (feed_V > this.load_V) {
          total_A += feed_V * converter.feed_S;
          total_S += converter.feed_S;
          if (feed_V < lowest_V) lowest_V = feed_V;
        } else if (feed_V > blocked_V) blocked_V = feed_V;
      }
      // Denormal numbers would slow a long rest.
      this.load_V = total_A > 1e-12 ? total_A / total_S : 0;
      if (this.load_V <= lowest_V && this.load_V >= blocked_V) return;
    }
  }

  /** A cell of tables changes its resistance as it works. */
  private followCell(branch: BuckBranch): void {
    branch.quick_ohm = branch.cell.ladder.quick_ohm;
    const cell_ohm = branch.cell.r0_ohm + branch.quick_ohm;
    if (cell_ohm === branch.cell_ohm) return;
    branch.cell_ohm = cell_ohm;
    branch.converter.setStep(this.step_s, cell_ohm + this.shunt_ohm);
  }

  private catchUp(steps: i32): void {
    this.slowCountdown = this.slowSteps;
    this.hottest_degC = -Infinity;
    for (let index = 0; index < this.branches.length; index++) {
      const branch = this.branches[index];
      if (steps > 0) branch.cell.catchUp(steps);
      if (!this.onReference) this.followCell(branch);
      branch.probe_degC += this.probeSettled * (branch.cell.thermal.surface_degC - branch.probe_degC);
      this.hottest_degC = max(this.hottest_degC, branch.probe_degC);
    }
  }
}
