// Builds the simulated linear rig. After the cell, call these in the order in which they stand: each draws its tolerances from the seed.
import { BOARD_RANGE_MV } from "../../sdk/cycler/codes";
import { Adc } from "../adc";
import { CellModel } from "../cell/model";
import { cells } from "../cell/parts";
import { startClock } from "../clock";
import { firstCell } from "../dfn/parts";
import { Random } from "../random";
import { Ads1115 } from "./ads1115";
import { CurrentLoop, dacVoltages } from "./current-loop";
import { Max31855 } from "./max31855";
import { ReferenceSource } from "./reference-source";
import { LinearRig } from "./rig";

enum Stream {
  Parts,
  Loops,
  Ads,
  Board,
  Thermocouple,
}

export let rig = changetype<LinearRig>(0);
export let cell = changetype<CellModel>(0);
export let reference = changetype<CellModel>(0);
export let ads = changetype<Ads1115>(0);
export let thermocouple = changetype<Max31855>(0);
export let boardAdc = changetype<Adc>(0);
export let boardError_degC: f64 = 0;

let seed: u32 = 0;
let parts = changetype<Random>(0);
const loops: CurrentLoop[] = [];

export function setBoard(boardSeed: u32, clock_Hz: f64): void {
  seed = boardSeed;
  parts = new Random(seed, Stream.Parts);
  startClock(clock_Hz);
}

/** The charger, then the discharger. */
export function addLoop(
  gain: f64,
  gainTolerance: f64,
  reference_V: f64,
  offset_V: f64,
  tau_s: f64,
  shunt_ohm: f64,
  shuntTolerance: f64,
  drift_per_K: f64,
  dacRange_V: f64,
  dacTolerance: f64,
  inl_steps: f64,
): void {
  const dac_V = dacVoltages(dacRange_V * parts.within(dacTolerance), inl_steps, parts);
  const actualGain = gain * parts.within(gainTolerance);
  const shunt = shunt_ohm * parts.within(shuntTolerance);
  loops.push(
    new CurrentLoop(
      dac_V,
      actualGain,
      reference_V + parts.offBy(offset_V),
      parts.offBy(offset_V),
      tau_s,
      shunt,
      parts.offBy(drift_per_K),
    ),
  );
}

export function setCircuit(supply_V: f64, dropout_V: f64, load_ohm: f64, path_ohm: f64, noise_A: f64): void {
  if (cells.length > 0) cell = firstCell();
  rig = new LinearRig(cell, loops[0], loops[1], new Random(seed, Stream.Loops));
  rig.supply_V = supply_V;
  rig.ceiling_V = supply_V - dropout_V;
  rig.load_ohm = load_ohm;
  rig.path_ohm = path_ohm;
  rig.noise_A = noise_A;
}

export function setHeat(board_J_per_K: f64, board_K_per_W: f64, shunt_K_per_W: f64, probeTau_s: f64): void {
  rig.board_J_per_K = board_J_per_K;
  rig.board_K_per_W = board_K_per_W;
  rig.shunt_K_per_W = shunt_K_per_W;
  rig.probeTau_s = probeTau_s;
}

export function setReference(source_V: f64, sourceTolerance: f64, r_ohm: f64, tolerance: f64): void {
  const actual_V = source_V * parts.within(sourceTolerance);
  reference = new ReferenceSource(actual_V, r_ohm * parts.within(tolerance), cell.thermal.ambient_degC);
}

export function setAds(gainTolerance: f64, offset_steps: f64, inl_steps: f64, noise_steps: f64): void {
  ads = new Ads1115(gainTolerance, offset_steps, inl_steps, noise_steps, parts, new Random(seed, Stream.Ads));
}

export function setThermometers(cellTolerance_degC: f64, boardTolerance_degC: f64, boardNoise_steps: f64): void {
  thermocouple = new Max31855(cellTolerance_degC, parts, new Random(seed, Stream.Thermocouple));
  boardAdc = new Adc(BOARD_RANGE_MV * 1e-3, 4096, boardNoise_steps, new Random(seed, Stream.Board));
  boardError_degC = parts.offBy(boardTolerance_degC);
}

/** The thermocouple is in this bath for as long as the reference stands in for the cell. */
export function setBath(bath_degC: f64, tolerance_degC: f64): void {
  reference.thermal.surface_degC = bath_degC + parts.offBy(tolerance_degC);
}
