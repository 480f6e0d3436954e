// What the boost and buck modules build alike: the ADC and the sensors ahead of it.
import { Adc } from "../adc";
import { cells } from "../cell/parts";
import { startClock } from "../clock";
import { Random } from "../random";
import { Sensor } from "./sensor";

enum Stream {
  Parts,
  Noise,
}

export let adc = changetype<Adc>(0);
/** Draws the tolerances. */
export let parts = changetype<Random>(0);
/** In channel order. */
export const sensors: Sensor[] = [];

export function setBoard(seed: u32, clock_Hz: f64, range_V: f64, codes: i32, noise_steps: f64): void {
  startClock(clock_Hz);
  parts = new Random(seed, Stream.Parts);
  adc = new Adc(range_V, codes, noise_steps, new Random(seed, Stream.Noise));
}

export function widenCode(code: i32, extra_steps: f64): void {
  adc.widen(code, extra_steps);
}

export function addSensor(offset_V: f64, gain: f64, gainTolerance: f64, corner_Hz: f64, cornerTolerance: f64): void {
  const actualGain = gain * parts.within(gainTolerance);
  sensors.push(new Sensor(offset_V, actualGain, 1 / (2 * Math.PI * corner_Hz * parts.within(cornerTolerance))));
}

export function openSensor(channel: i32): void {
  sensors[channel].open = true;
}

export function heat(to_degC: f64): void {
  cells[0].thermal.heat(to_degC);
}

export function soc(cell: i32): f64 {
  return cells[cell].soc;
}

export function surface_degC(cell: i32): f64 {
  return cells[cell].thermal.surface_degC;
}
