import { CellModel } from "../cell/model";
import { Thermal } from "../cell/thermal";

/** What stands in for the cell while the linear rig is calibrated: a fixed voltage behind a resistor. */
export class ReferenceSource extends CellModel {
  constructor(source_V: f64, r_ohm: f64, ambient_degC: f64) {
    super(0, r_ohm, new Thermal(ambient_degC, 1, 1, 1, 1));
    this.source_V = source_V;
  }

  setStep(_step_s: f64): void {
    this.step(0, 0);
  }

  step(start_A: f64, change_A: f64): void {
    this.start_V = this.source_V + this.r0_ohm * start_A;
    this.change_V = this.r0_ohm * change_A;
  }

  catchUp(_steps: i32): void {}
}
