// What must hold of the buck rig at rest before the disconnects may close.

import { InputError } from "../../common/errors.ts";
import type { BuckCalibration } from "../../formats/rigs/buck-calibration.ts";
import type { BuckRig } from "../../formats/rigs/buck-rig.ts";
import type { Kernel } from "../../toolchain/kernel.ts";
import type { Bench } from "../bench.ts";
import { show } from "../channel.ts";
import { checkAtRest, NO_CELL_V } from "../rest-check.ts";
import { Session } from "../session.ts";
import { buckSetup, LOAD_CHANNEL } from "./setup.ts";

/** Opens a session, zeroes the currents, and refuses a rig that must not be energised as it stands. */
export async function openBuckAtRest(
  bench: Bench<BuckRig>,
  kernel: Kernel,
  subject: "cells" | "reference",
  calibration: BuckCalibration | null,
  row_s: number,
): Promise<Session<BuckRig>> {
  const session = await Session.open(bench, kernel, buckSetup(bench, subject, calibration, row_s));
  for (const [index, channel] of session.setup.channels.entries()) {
    const value = session.reading.values[index] ?? 0;
    const reads = `With the disconnects open, ${channel.label} reads ${show(channel, value)}`;
    if (channel.unit === "A") {
      if (Math.abs(value) > Math.min(-channel.low.value, channel.high.value)) {
        throw new InputError(`${reads}. Check the sensor's wiring, and its offset_V in the rig.`);
      }
      session.zero(channel);
    } else if (subject === "cells" && index !== LOAD_CHANNEL) checkAtRest(session, channel, value);
    else if (subject === "cells" && value > NO_CELL_V) {
      throw new InputError(`${reads}. Check that nothing else feeds the load, and that its sense lead is on it.`);
    }
  }
  return session;
}
