import { CellModel } from "./model";
import { Quantity } from "./quantity";
import { RcLadder } from "./rc-ladder";
import { Table } from "./table";
import { Thermal } from "./thermal";

/** For each unit of SOC past empty or full. */
const RUNAWAY_V: f64 = 100;

/** An equivalent circuit: OCV, an inductance, a resistance and RC pairs, as constants or tables. Positive current charges it. */
export class Cell extends CellModel {
  readonly ladder: RcLadder = new RcLadder();
  private knots_soc: f64[] = [];
  private knots_V: f64[] = [];
  private segment: i32 = 0;
  private ocv_V: f64 = 0;
  private ocv_V_per_A: f64 = 0;
  private soc_per_A: f64 = 0;
  private step_s: f64 = 1;
  private inductance_ohm: f64 = 0;
  private heat_W_sum: f64 = 0;
  private tables: Table[] = [];
  private quantities: Quantity[] = [];
  /** SOC and temperature can wait for `catchUp`, but tables over current must follow every step. */
  private followsCurrent: bool = false;
  private current_A: f64 = 0;
  private ocvShift_V: f64 = 0;

  constructor(
    soc: f64,
    private capacity_Ah: f64,
    readonly l_H: f64,
    r0_ohm: f64,
    thermal: Thermal,
  ) {
    super(soc, r0_ohm, thermal);
  }

  addOcvPoint(soc: f64, ocv_V: f64): void {
    this.knots_soc.push(soc);
    this.knots_V.push(ocv_V);
  }

  /** Fill one table before asking for the next. */
  tableFor(quantity: Quantity): Table {
    if (!this.quantities.includes(quantity)) {
      this.quantities.push(quantity);
      this.tables.push(new Table());
    }
    return this.tables[this.tables.length - 1];
  }

  setStep(step_s: f64): void {
    this.step_s = step_s;
    this.inductance_ohm = this.l_H / step_s;
    for (let index = 0; index < this.tables.length; index++) {
      if (this.tables[index].current.points.length > 1) this.followsCurrent = true;
    }
    this.lookUpTables(false);
    this.lookUpOcv();
    this.source_V = this.ocv_V + this.ladder.voltage_V();
    this.start_V = this.source_V;
    this.change_V = 0;
  }

  voltageAt(current_A: f64): f64 {
    if (this.followsCurrent) this.follow(current_A);
    return this.ocv_V + this.ladder.voltage_V() + this.r0_ohm * current_A;
  }

  @inline
  step(start_A: f64, change_A: f64): void {
    const ladder = this.ladder;
    const mean_A = start_A + 0.5 * change_A;
    if (this.followsCurrent) this.follow(mean_A);
    ladder.step(start_A, change_A);
    const ocvChange_V = this.ocv_V_per_A * mean_A;
    const drop_V = ladder.mean_V + this.r0_ohm * mean_A;
    this.change_V = ladder.change_V + this.r0_ohm * change_A + ocvChange_V;
    this.start_V = this.ocv_V + drop_V + this.inductance_ohm * change_A + 0.5 * (ocvChange_V - this.change_V);
    this.ocv_V += ocvChange_V;
    this.source_V = this.ocv_V + ladder.mean_V + ladder.change_V;
    this.soc += this.soc_per_A * mean_A;
    this.heat_W_sum += drop_V * mean_A;
  }

  catchUp(steps: i32): void {
    this.ladder.tidy();
    this.thermal.step(this.heat_W_sum * this.step_s, <f64>steps * this.step_s);
    this.heat_W_sum = 0;
    if (this.tables.length > 0) this.lookUpTables(false);
    this.lookUpOcv();
  }

  private follow(current_A: f64): void {
    if (current_A === this.current_A) return;
    this.current_A = current_A;
    this.lookUpTables(true);
  }

  private lookUpTables(onlyOverCurrent: bool): void {
    for (let index = 0; index < this.tables.length; index++) {
      const table = unchecked(this.tables[index]);
      if (onlyOverCurrent && table.current.points.length === 1) continue;
      const value = table.at(this.soc, this.thermal.core_degC, this.current_A);
      const quantity = unchecked(this.quantities[index]);
      const ofPairs = quantity - Quantity.Pairs;
      if (quantity === Quantity.Capacity) this.capacity_Ah = value;
      else if (quantity === Quantity.OcvShift) this.ocvShift_V = value;
      else if (quantity === Quantity.R0) this.r0_ohm = value;
      else if (ofPairs & 1) this.ladder.setTimeConstant(ofPairs >> 1, value);
      else this.ladder.setResistance(ofPairs >> 1, value);
    }
    this.soc_per_A = this.step_s / (3600 * this.capacity_Ah);
    this.ladder.setStep(this.step_s);
  }

  private lookUpOcv(): void {
    const socs = this.knots_soc;
    const volts = this.knots_V;
    while (this.segment > 0 && this.soc < socs[this.segment]) this.segment--;
    while (this.segment < socs.length - 2 && this.soc > socs[this.segment + 1]) this.segment++;
    const at = this.segment;
    let slope_V = (volts[at + 1] - volts[at]) / (socs[at + 1] - socs[at]);
    this.ocv_V = this.ocvShift_V + volts[at] + slope_V * (this.soc - socs[at]);
    // Past empty or full a real cell's voltage runs away, whatever the table's last slope.
    const beyond = this.soc - Math.min(Math.max(this.soc, 0), 1);
    if (beyond !== 0) {
      this.ocv_V += RUNAWAY_V * beyond;
      slope_V += RUNAWAY_V;
    }
    this.ocv_V_per_A = slope_V * this.soc_per_A;
  }
}
