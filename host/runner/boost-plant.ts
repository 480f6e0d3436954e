import { Wiring } from "../../assembly/firmware/protocol.ts";
import { type BoostRig, converterFor, sensorsFor } from "../formats/rigs/boost-rig.ts";
import { addAdc, addSensorsAndCells, type Builder, type ConverterPlant, converterFaults } from "./converter-parts.ts";
import type { PlantSpec, SimulatedRig } from "./plant.ts";
import { builtModule, instantiate } from "./wasm.ts";

export interface BoostPlant extends ConverterPlant {
  convert(channel: number, at_s: number): number;
  output_V(): number;
}

export function buildBoost(spec: PlantSpec<BoostRig>): SimulatedRig<BoostPlant> {
  const { rig, cells } = spec;
  const plant = instantiate<BoostPlant & Builder<"setConverter" | "setSpacing">>(builtModule("boost-rig"));
  const { adc, sensors, reference, simulation } = rig;
  const converter = converterFor(rig, cells.length);
  plant.setConverter(
    converter.inductance_H,
    converter.capacitance_F,
    converter.load_ohm,
    converter.series_ohm,
    converter.switch_ohm,
    converter.diode_V,
    converter.diode_ohm,
    converter.capacitor_ohm,
  );
  addAdc(plant, spec);
  plant.setSpacing(adc.slot_s);
  plant.setReference(reference.supply_V * cells.length, reference.r_ohm, reference.tolerance);
  plant.setProbe(simulation.probe_tau_s, rig.limits.switch_degC);
  addSensorsAndCells(
    plant,
    spec,
    sensorsFor(cells.length).map((name) => sensors[name]),
  );
  plant.powerUp();
  return {
    plant,
    abilities: { adcCodes: 2 ** adc.bits, spacing_s: adc.slot_s, wirings: 1 << Wiring.Boost },
    faults: converterFaults(plant, spec),
  };
}
