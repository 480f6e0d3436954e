// Runs steps of current, voltage, power or resistance on the linear rig.
import { begin, drive, end, wanted_uA } from "../cycler";

export function step(): void {
  if (begin()) drive(wanted_uA());
  end();
}
