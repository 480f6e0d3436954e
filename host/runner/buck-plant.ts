import { Wiring } from "../../assembly/firmware/protocol.ts";
import { type BuckRig, buckSensors } from "../formats/rigs/buck-rig.ts";
import { addAdc, addSensorsAndCells, type Builder, type ConverterPlant, converterFaults } from "./converter-parts.ts";
import type { PlantSpec, SimulatedRig } from "./plant.ts";
import { builtModule, instantiate } from "./wasm.ts";

export interface BuckPlant extends ConverterPlant {
  dropBranch(branch: number): void;
  load_V(): number;
  load_J(): number;
}

/** From one conversion to the next on a Pico, with the multiplexer's settling. */
const SPACING_S = 5e-6;

export function buildBuck(spec: PlantSpec<BuckRig>): SimulatedRig<BuckPlant> {
  const { rig, cells } = spec;
  const plant = instantiate<BuckPlant & Builder<"setLoad" | "addConverter">>(builtModule("buck-rig"));
  const { adc, sensors, converter, load, reference, simulation } = rig;
  addAdc(plant, spec);
  addSensorsAndCells(
    plant,
    spec,
    buckSensors(cells.length).map((name) => sensors[name]),
  );
  plant.setLoad(load.r_ohm, load.tolerance, converter.shunt_ohm, simulation.detailed ? 1 / converter.switching_Hz : 1);
  plant.setReference(reference.supply_V, reference.r_ohm, reference.tolerance);
  plant.setProbe(simulation.probe_tau_s, rig.limits.switch_degC);
  for (const _ of cells) {
    plant.addConverter(
      converter.tolerance,
      converter.switching_Hz,
      converter.inductance_H,
      converter.inductor_ohm,
      converter.switch_ohm,
      converter.diode_V,
      converter.diode_ohm,
      converter.output_F,
      converter.output_ohm,
      converter.input_F,
      converter.input_ohm,
      converter.sense_ohm,
    );
  }
  plant.powerUp();
  let dropped = 0;
  return {
    plant,
    abilities: { adcCodes: 2 ** adc.bits, spacing_s: SPACING_S, wirings: 1 << Wiring.Buck },
    load: () => ({ voltage_V: plant.load_V(), energy_J: plant.load_J() }),
    faults: { ...converterFaults(plant, spec), "drop-branch": () => plant.dropBranch(dropped++ % cells.length) },
  };
}
