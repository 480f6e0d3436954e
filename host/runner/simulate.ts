import { sensorsFor } from "../formats/rigs/boost-rig.ts";
import { buildBoost } from "./boost-plant.ts";
import { buildBuck } from "./buck-plant.ts";
import { DesktopMachine } from "./desktop-machine.ts";
import { buildLinear } from "./linear-plant.ts";
import { wireBoost } from "./pico/boost-circuit.ts";
import { wireBuck } from "./pico/buck-circuit.ts";
import { wireLinear } from "./pico/linear-circuit.ts";
import { type Circuit, PicoMachine } from "./pico/machine.ts";
import { CLOCK_HZ, type PlantSpec, type SimulatedRig } from "./plant.ts";
import { PruMachine } from "./pru/machine.ts";
import { simulatedId } from "./simulated-id.ts";
import { Simulation, type SimulationSpec } from "./simulation.ts";

/** `circuit` is how it is wired to an emulated Pico. */
function buildRig({ rig, ...rest }: PlantSpec): SimulatedRig & { circuit: Circuit } {
  switch (rig.kind) {
    case "boost": {
      const boost = buildBoost({ ...rest, rig });
      return { ...boost, circuit: (chip, events) => wireBoost(boost.plant, chip, events) };
    }
    case "buck": {
      const buck = buildBuck({ ...rest, rig });
      return { ...buck, circuit: (chip, events) => wireBuck(buck.plant, rest.cells.length, chip, events) };
    }
    case "linear": {
      const linear = buildLinear({ ...rest, rig });
      return { ...linear, circuit: (chip, events) => wireLinear(linear.plant, chip, events) };
    }
  }
}

export function simulate(spec: SimulationSpec): Simulation {
  if (spec.pru && spec.rig.kind === "boost") {
    const boost = buildBoost({ ...spec, rig: spec.rig });
    const inputs = sensorsFor(spec.cells.length).length;
    const machine = new PruMachine(spec.pru, simulatedId("beaglebone", spec.seed), boost.plant, inputs);
    return new Simulation(spec, boost, machine);
  }
  const rig = buildRig(spec);
  if (spec.uf2) {
    const machine = new PicoMachine(spec.uf2, simulatedId("pico", spec.seed), rig.plant, rig.circuit);
    return new Simulation(spec, rig, machine);
  }
  const description = { kind: "sim", id: simulatedId("sim", spec.seed), clock_Hz: CLOCK_HZ, ...rig.abilities };
  return new Simulation(spec, rig, new DesktopMachine(rig.plant, description, spec.kernel));
}
