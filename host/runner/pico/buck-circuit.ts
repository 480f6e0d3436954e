// The buck rig's wires to the Pico, as docs/buck-rig.md draws them: four gates, and a 16-way multiplexer on one input.
import { GPIOPinState } from "rp2040js";
import { Wiring } from "../../../assembly/firmware/protocol.ts";
import { buckSensors } from "../../formats/rigs/buck-rig.ts";
import type { BuckPlant } from "../buck-plant.ts";
import type { Chip } from "./chip.ts";
import { wireConverters } from "./converter-circuit.ts";
import type { CircuitEvents } from "./machine.ts";
import { violation } from "./violation.ts";

const GATE_PINS = [6, 7, 8, 9];
const SELECT_PINS = [10, 11, 12, 13];
/** The multiplexer's switching time, and ten time constants of a 1 kΩ source into its own and the ADC's 100 pF. */
const SETTLE_NS = 2000;

export function wireBuck(plant: BuckPlant, branches: number, chip: Chip, events: CircuitEvents): void {
  wireConverters(plant, chip, events, Wiring.Buck, GATE_PINS.slice(0, branches));
  const wired = buckSensors(branches).length;
  const selects = SELECT_PINS.map((pin) => chip.pin(pin));
  let selected_ns = 0;
  for (const select of selects) {
    select.addListener(() => {
      selected_ns = chip.clock.nanos;
    });
  }
  chip.converter.sample = (input) => {
    if (input !== 0) violation(`ADC input ${input} is wired to nothing`);
    if (!selects.every(({ outputEnable }) => outputEnable)) violation("a select line of the multiplexer floats");
    if (chip.clock.nanos - selected_ns < SETTLE_NS) violation("the multiplexer was read before it had settled");
    const channel = selects.reduce((bits, { value }, bit) => bits | (Number(value === GPIOPinState.High) << bit), 0);
    if (channel >= wired) violation(`input ${channel} of the multiplexer is wired to nothing`);
    return plant.input(channel);
  };
}
