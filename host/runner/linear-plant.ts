import { Wiring } from "../../assembly/firmware/protocol.ts";
import { ADS_ZERO, FRAME_US, SAMPLE_SPACING_US } from "../../assembly/sdk/cycler/codes.ts";
import { roundTo } from "../common/numbers.ts";
import { type LinearRig, lagOf, pathOhm, SIDES } from "../formats/rigs/linear-rig.ts";
import { addDfn, type DfnBuilder } from "./dfn.ts";
import {
  addCells,
  type CellBuilder,
  CLOCK_HZ,
  type Plant,
  type PlantSpec,
  type SimulatedRig,
  type SlowTruth,
} from "./plant.ts";
import { builtModule, instantiate } from "./wasm.ts";

/** The exports of assembly/plant/linear/module.ts. */
export type LinearPlant = Plant &
  Record<"shortLoad" | "openSensor" | "openThermocouple" | "stickAdc" | "reverseCell", () => void> &
  Record<"stepped_s" | "takeJump" | "highest_V" | "lowest_V" | "core_degC" | "board_degC", () => number> &
  Record<"isAdsStuck" | "convertBoard" | "convertThermocouple", () => number> & {
    heat(to_degC: number): void;
    heatBoard(to_degC: number): void;
    resetExtremes(): void;
    loop_A(output: number): number;
    stepTo(time_s: number): void;
    setLoop(output: number, code: number, on: number): void;
    noteJump(): number;
    convertAds(input: number, range_V: number): number;
  };

type Builder = Record<
  | "setBoard"
  | keyof CellBuilder
  | "addLoop"
  | "setCircuit"
  | "setHeat"
  | "setReference"
  | "setAds"
  | "setThermometers"
  | "setBath"
  | "powerUp",
  (...values: number[]) => void
>;

const OVERHEAT_K = 30;

function truthOf(plant: LinearPlant, period_s: number): SlowTruth {
  return {
    period_s,
    lead_s: FRAME_US / 1e6,
    stepped_s: plant.stepped_s,
    jumped: () => plant.takeJump() !== 0,
    more() {
      const [highest_V, lowest_V] = [roundTo(plant.highest_V(), 1e5), roundTo(plant.lowest_V(), 1e5)];
      plant.resetExtremes();
      return {
        highest_V,
        lowest_V,
        core_degC: roundTo(plant.core_degC(), 1e3),
        board_degC: roundTo(plant.board_degC(), 100),
      };
    },
  };
}

export function buildLinear({ rig, cells, socs, seed }: PlantSpec<LinearRig>): SimulatedRig<LinearPlant> {
  const plant = instantiate<LinearPlant & Builder & DfnBuilder>(builtModule("linear-rig"));
  const { charger, discharger, shunts, amplifiers, dac, adc, thermocouple, reference, simulation } = rig;
  plant.setBoard(seed, CLOCK_HZ);
  addCells(plant, cells, socs, simulation.ambient_degC);
  if (cells[0]?.dfn) addDfn(plant, cells[0].dfn);
  for (const side of SIDES) {
    plant.addLoop(
      ...[(side === "charger" ? 1 : -1) * rig[side].gain, amplifiers.gain_tolerance],
      ...[rig[side].reference_V, amplifiers.offset_V, lagOf(rig, side)],
      ...[shunts.r_ohm, shunts.tolerance, shunts.drift_per_K],
      ...[dac.range_V, dac.tolerance, dac.inl_steps],
    );
  }
  plant.setCircuit(charger.supply_V, charger.dropout_V, discharger.load_ohm, pathOhm(rig), amplifiers.noise_A);
  plant.setHeat(simulation.board_J_per_K, simulation.board_K_per_W, simulation.shunt_K_per_W, thermocouple.tau_s);
  plant.setReference(reference.source_V, reference.source_tolerance, reference.r_ohm, reference.tolerance);
  plant.setAds(adc.gain_tolerance, adc.offset_steps, adc.inl_steps, adc.noise_steps);
  plant.setThermometers(thermocouple.tolerance_degC, simulation.board_error_degC, simulation.board_noise_steps);
  if (reference.bath_degC !== undefined) plant.setBath(reference.bath_degC, reference.bath_tolerance_degC);
  plant.powerUp();
  return {
    plant,
    abilities: { adcCodes: 2 * ADS_ZERO, spacing_s: SAMPLE_SPACING_US / 1e6, wirings: 1 << Wiring.Linear },
    faults: {
      "short-load": plant.shortLoad,
      "open-sensor": plant.openSensor,
      overheat: () => plant.heat(OVERHEAT_K + Math.max(...cells.map(({ limits }) => limits.max_degC))),
      "board-overheat": () => plant.heatBoard(OVERHEAT_K + rig.limits.max_board_degC),
      "open-thermocouple": plant.openThermocouple,
      "stuck-adc": plant.stickAdc,
      "reversed-cell": plant.reverseCell,
    },
    slowTruth: truthOf(plant, simulation.truth_period_s),
  };
}
