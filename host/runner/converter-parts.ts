// The host's side of assembly/plant/switching/parts.ts: what the boost and buck plants build alike.
import type { BoostRig, Sensor } from "../formats/rigs/boost-rig.ts";
import type { BuckRig } from "../formats/rigs/buck-rig.ts";
import { addCells, type CellBuilder, CLOCK_HZ, type Plant, type PlantSpec, type SimulatedRig } from "./plant.ts";

type Spec = PlantSpec<BoostRig | BuckRig>;

export interface ConverterPlant extends Plant {
  shortLoad(): void;
  openSensor(channel: number): void;
  heat(to_degC: number): void;
}

type Shared = "setBoard" | "widenCode" | "addSensor" | keyof CellBuilder;
export type Builder<Own extends string = never> = Record<
  Shared | "setReference" | "setProbe" | "powerUp" | Own,
  (...values: number[]) => void
>;

/** It seeds the tolerances, so it comes before whatever has one. */
export function addAdc(plant: Builder, { rig: { adc }, seed }: Spec): void {
  plant.setBoard(seed, CLOCK_HZ, adc.range_V, 2 ** adc.bits, adc.noise_steps);
  for (const code of adc.wide_codes.toSorted((a, b) => a - b)) plant.widenCode(code, adc.wide_by_steps);
}

export function addSensorsAndCells(plant: Builder, { rig, cells, socs }: Spec, channels: Sensor[]): void {
  const { gain_tolerance, corner_Hz, corner_tolerance } = rig.sensors;
  for (const { offset_V, gain } of channels)
    plant.addSensor(offset_V, gain, gain_tolerance, corner_Hz, corner_tolerance);
  addCells(plant, cells, socs, rig.simulation.ambient_degC);
}

export function converterFaults(plant: ConverterPlant, { rig, cells }: Spec): SimulatedRig["faults"] {
  return {
    "short-load": () => plant.shortLoad(),
    // On both rigs, the first cell's voltage lead.
    "open-sensor": () => plant.openSensor(1),
    overheat: () => plant.heat(30 + Math.max(rig.limits.switch_degC, ...cells.map(({ limits }) => limits.max_degC))),
  };
}
