// Turns a step of current, voltage, power or resistance into a current. docs/cycling.md describes the control.
import { Static } from "../static";
import { Flag, Order } from "./codes";
import { bounded, endFrame, parameters, sequencer, towards } from "./frame";
import { CyclerTelemetry } from "./interface";

@unmanaged
class SetPoint {
  serial: u32;
  framesLeft: u32;
}

const telemetry = Static.telemetry<CyclerTelemetry>();
const setPoint = Static.of<SetPoint>();

function external(): i32 {
  if (parameters.setpoint_serial !== setPoint.serial) {
    setPoint.serial = parameters.setpoint_serial;
    setPoint.framesLeft = parameters.setpoint_frames;
  }
  if (setPoint.framesLeft === 0) {
    telemetry.flags |= Flag.Expired;
    return 0;
  }
  setPoint.framesLeft--;
  return parameters.setpoint_uA;
}

function ofStep(): i32 {
  const value = sequencer.value;
  switch (sequencer.order) {
    case Order.Voltage:
      return towards(value);
    case Order.Power:
      return bounded((<i64>value * 1_000_000) / max(telemetry.voltage_uV, 1));
    case Order.Conductance:
      return bounded((<i64>value * telemetry.voltage_uV) / 1_000_000);
    case Order.External:
      return external();
    default:
      return value;
  }
}

/** The current that the protocol's present step asks for: 0 between steps. Call it once a frame. */
export function wanted_uA(): i32 {
  return sequencer.running ? ofStep() : 0;
}

/** The cell's calibrated voltage: its mean over about 40 ms, or the last sample after a jump. */
export function voltage_uV(): i32 {
  return telemetry.voltage_uV;
}

/** The same for its current. Positive charges. */
export function current_uA(): i32 {
  return telemetry.current_uA;
}

/** Call it last in each step. It reports to the host, and ends the run after the last of the protocol. */
export function end(): void {
  endFrame<CyclerTelemetry>();
}
