import { Cell } from "../cell/cell";
import { settled } from "../lag";
import { Sensor } from "../switching/sensor";
import { Boost } from "./converter";

/** Frames between updates of what changes slowly: OCV slope and temperatures. */
const SLOW_FRAMES = 32;

/**
 * Cells in series, a disconnect, a boost converter and its load. Sensor 0 reads the current, the next
 * ones each cell, and one after those, if there is one, the first cell's surface.
 */
export class BoostRig {
  connected: bool = false;
  /** A bench supply and the reference resistor stand in for the cells, with every voltage sensor across the resistor. */
  onReference: bool = false;
  supply_V: f64 = 0;
  reference_ohm: f64 = 0;
  /** What the thermometer and the thermal switch feel. */
  probe_degC: f64 = 0;
  probeTau_s: f64 = 1;
  /** Into the cells. */
  charge_As: f64 = 0;

  private frame_s: f64 = 0;
  private cells_ohm: f64 = 0;
  private cells_H: f64 = 0;
  private cells_V: f64 = 0;
  private probeSettled: f64 = 0;
  private slowCountdown: i32 = SLOW_FRAMES;

  constructor(
    readonly converter: Boost,
    readonly cells: Cell[],
    readonly sensors: Sensor[],
  ) {}

  /** Call it before the first frame, and again when the frame time or the fixture changes. */
  prepare(frame_s: f64): void {
    if (this.frame_s === 0) this.probe_degC = this.cells[0].thermal.surface_degC;
    this.frame_s = frame_s;
    this.converter.setStep(frame_s);
    this.probeSettled = settled((SLOW_FRAMES * frame_s) / this.probeTau_s);
    this.cells_ohm = 0;
    this.cells_H = 0;
    this.cells_V = 0;
    for (let index = 0; index < this.sensors.length; index++) this.sensors[index].setStep(frame_s);
    this.sensors[0].settle(0);
    for (let index = 0; index < this.cells.length; index++) {
      const cell = this.cells[index];
      cell.setStep(frame_s);
      this.cells_ohm += cell.r0_ohm;
      this.cells_H += cell.l_H;
      this.cells_V += cell.source_V;
      this.sensors[index + 1].settle(this.onReference ? 0 : cell.source_V);
    }
    if (this.sensors.length > this.cells.length + 1) this.sensors[this.cells.length + 1].settle(this.probe_degC);
  }

  advance(duty: f64): void {
    const converter = this.converter;
    const onReference = this.onReference;
    let start_A: f64 = 0;
    let change_A: f64 = 0;
    if (this.connected) {
      start_A = -converter.inductor_A;
      const source_V = onReference ? this.supply_V : this.cells_V;
      const source_ohm = onReference ? this.reference_ohm : this.cells_ohm;
      converter.step(duty, source_V, source_ohm, onReference ? 0 : this.cells_H);
      change_A = -converter.inductor_A - start_A;
    } else {
      converter.freewheel();
    }

    this.charge_As += (start_A + 0.5 * change_A) * this.frame_s;

    const sensors = this.sensors;
    const count = this.cells.length;
    unchecked(sensors[0]).step(start_A, change_A);
    if (sensors.length > count + 1) unchecked(sensors[count + 1]).step(this.probe_degC, 0);
    if (onReference) {
      const ohm = -this.reference_ohm;
      for (let index = 1; index <= count; index++) unchecked(sensors[index]).step(ohm * start_A, ohm * change_A);
      return;
    }

    let cells_V: f64 = 0;
    for (let index = 0; index < count; index++) {
      const cell = unchecked(this.cells[index]);
      cell.step(start_A, change_A);
      cells_V += cell.source_V;
      unchecked(sensors[index + 1]).step(cell.start_V, cell.change_V);
    }
    this.cells_V = cells_V;
    if (--this.slowCountdown === 0) this.catchUp();
  }

  private catchUp(): void {
    this.slowCountdown = SLOW_FRAMES;
    this.cells_ohm = 0;
    for (let index = 0; index < this.cells.length; index++) {
      const cell = unchecked(this.cells[index]);
      cell.catchUp(SLOW_FRAMES);
      this.cells_ohm += cell.r0_ohm;
    }
    this.probe_degC += this.probeSettled * (this.cells[0].thermal.surface_degC - this.probe_degC);
  }
}
