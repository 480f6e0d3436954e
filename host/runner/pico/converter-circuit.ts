// The wires that the boost and buck rigs share: the gates, the disconnect, the reference relay and the thermal switch.
import { GPIOPinState } from "rp2040js";
import type { Wiring } from "../../../assembly/firmware/protocol.ts";
import { CLOCK_HZ, type Plant } from "../plant.ts";
import type { Chip } from "./chip.ts";
import type { CircuitEvents } from "./machine.ts";
import { DISCONNECT_PIN, FUNCTION_PWM, REFERENCE_PIN } from "./pins.ts";
import { violation } from "./violation.ts";

const THERMAL_PIN = 5;
/** The plant's step while the switch's PWM is stopped. */
const IDLE_STEP_NS = 250_000;

/** Steps the plant with the first gate's PWM. The function that it returns tells how far into a step the chip is. */
export function wireConverters(
  plant: Plant,
  chip: Chip,
  events: CircuitEvents,
  wiring: Wiring,
  gates: number[],
): () => number {
  const { clock, slices } = chip;
  const disconnect = chip.pin(DISCONNECT_PIN);
  const [reference, thermal] = [chip.pin(REFERENCE_PIN), chip.pin(THERMAL_PIN)];
  const slice = slices.sliceOf(gates[0] ?? 0);
  let [stepCycles, onReference, closed, hot] = [0, false, false, false];
  let stepStart_ns = 0;

  const step = (step_ns: number): void => {
    const cycles = Math.round((step_ns * CLOCK_HZ) / 1e9);
    if (cycles !== stepCycles) plant.setup(wiring, cycles, 0, gates.length, Number(onReference));
    stepCycles = cycles;
    stepStart_ns = clock.nanos;
    for (let output = 0; output < gates.length; output++) {
      const duty = slices.duty(gates[output] ?? 0);
      if (duty > 0 && !closed) violation("the switch is driven while the disconnect is open");
      plant.drive(output, Math.round(duty * cycles));
    }
    plant.advance();
    if (Boolean(plant.alarm()) !== hot) {
      hot = !hot;
      thermal.setInputValue(hot);
    }
    events.stepped();
  };
  slice.onPeriod = () => step(slice.counts * slice.count_ns);
  const idle = clock.createAlarm(() => {
    if (!slice.running) step(IDLE_STEP_NS);
    idle.schedule(IDLE_STEP_NS);
  });
  idle.schedule(0);

  reference.addListener((state) => {
    if (closed) violation("the reference relay moved while the disconnect is closed");
    onReference = state === GPIOPinState.High;
    stepCycles = 0;
  });
  disconnect.addListener((state) => {
    if (closed === (state === GPIOPinState.High)) return;
    closed = !closed;
    const unready = gates.find((pin) => chip.pin(pin).functionSelect !== FUNCTION_PWM);
    if (closed && unready !== undefined) violation(`GP${unready} is not set up for PWM`);
    if (closed && !(thermal.inputEnable && thermal.value === GPIOPinState.InputPullUp)) {
      violation(`GP${THERMAL_PIN} is not an input with a pull-up, so the thermal switch cannot be seen`);
    }
    plant.connect(Number(closed));
    events.switched();
  });
  plant.connect(0);
  return () => (clock.nanos - stepStart_ns) / 1e9;
}
