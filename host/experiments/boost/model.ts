// The boost converter on paper, from the rig file's nominal values: for checking requests and designing the loop.
import { Complex } from "complex.js";
import type { Converter } from "../../formats/rigs/boost-rig.ts";

export interface OperatingPoint {
  converter: Converter;
  current_A: number;
  /** Below 0 when the source drives more than `current_A` through the diode alone. */
  duty: number;
  output_V: number;
  loss_ohm: number;
}

/** The steady state that draws `current_A` from a source behind a resistance. */
export function operatingPoint(
  converter: Converter,
  source_V: number,
  source_ohm: number,
  current_A: number,
): OperatingPoint {
  const { load_ohm, series_ohm, switch_ohm, diode_V, diode_ohm, capacitor_ohm } = converter;
  const load_V = load_ohm * current_A;
  let off = 0.5;
  let loss_ohm = 0;
  // The losses depend only weakly on the duty, so a few rounds settle it.
  for (let round = 0; round < 8; round++) {
    const duty = Math.max(1 - off, 0);
    loss_ohm = source_ohm + series_ohm + duty * switch_ohm + (1 - duty) * (diode_ohm + duty * capacitor_ohm);
    const drive_V = Math.max(source_V - loss_ohm * current_A, 0);
    off = (Math.sqrt(diode_V ** 2 + 4 * load_V * drive_V) - diode_V) / (2 * load_V);
  }
  return { converter, current_A, duty: 1 - off, output_V: off * load_V, loss_ohm };
}

/** Small-signal amperes drawn for each unit of duty. */
export function currentPerDuty(
  { converter, current_A, duty, output_V, loss_ohm }: OperatingPoint,
  frequency_Hz: number,
): Complex {
  const omega = 2 * Math.PI * frequency_Hz;
  const { inductance_H, capacitance_F, load_ohm, diode_V } = converter;
  const output_ohm = new Complex(load_ohm).div(1, omega * load_ohm * capacitance_F);
  const off = 1 - duty;
  const drive_V = output_ohm.mul(off * current_A).add(output_V + diode_V);
  return drive_V.div(output_ohm.mul(off * off).add(loss_ohm, omega * inductance_H));
}

/** An upper bound on the peak that charges the output capacitor when the disconnect closes. */
export function inrush_A({ inductance_H, capacitance_F, load_ohm }: Converter, source_V: number): number {
  return source_V * Math.hypot(Math.sqrt(capacitance_F / inductance_H), 1 / load_ohm) + source_V / (2 * load_ohm);
}

export const filterGain = (corner_Hz: number, frequency_Hz: number): Complex =>
  new Complex(1, frequency_Hz / corner_Hz).inverse();
