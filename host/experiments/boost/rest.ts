// What must hold of the rig at rest before the disconnect may close.

import { InputError } from "../../common/errors.ts";
import { sum } from "../../common/numbers.ts";
import { formatQuantity } from "../../formats/quantity.ts";
import type { BoostCalibration } from "../../formats/rigs/boost-calibration.ts";
import type { BoostRig } from "../../formats/rigs/boost-rig.ts";
import { converterFor } from "../../formats/rigs/boost-rig.ts";
import type { Kernel } from "../../toolchain/kernel.ts";
import type { Bench } from "../bench.ts";
import { checkAtRest, NO_CELL_V, warnOfDelicateCell } from "../rest-check.ts";
import { rigParameters } from "../rig-parameters.ts";
import { Session } from "../session.ts";
import { inrush_A } from "./model.ts";
import { boostSetup, cellVoltages, currentChannel, REVERSE_A } from "./setup.ts";

function checkChannels(session: Session<BoostRig>): void {
  const { setup, reading, bench } = session;
  for (const [index, channel] of setup.channels.entries()) checkAtRest(session, channel, reading.values[index] ?? 0);
  if (!setup.channels.some(({ unit }) => unit === "degC"))
    warnOfDelicateCell(bench.options, bench.options.rig.limits.switch_degC);
}

function checkReference(session: Session<BoostRig>): void {
  const highest_V = Math.max(...cellVoltages(session));
  if (highest_V < NO_CELL_V) return;
  throw new InputError(
    `A voltage channel reads ${formatQuantity(highest_V, "V")} with no current flowing, so it is not across the reference resistor. Wire the rig as docs/calibration.md shows.`,
  );
}

export function source_V(session: Session<BoostRig>): number {
  const { rig, cells } = session.bench.options;
  return session.setup.reference ? rig.reference.supply_V * cells.length : sum(cellVoltages(session));
}

/** Opens a session, zeroes the current, and refuses a rig that must not be energised as it stands. */
export async function openBoostAtRest(
  bench: Bench<BoostRig>,
  kernel: Kernel,
  subject: "cells" | "reference",
  calibration: BoostCalibration | null,
): Promise<Session<BoostRig>> {
  const session = await Session.open(bench, kernel, boostSetup(bench, subject, calibration));
  const { rig, cells } = bench.options;
  const offset_A = session.reading.values[0] ?? 0;
  if (Math.abs(offset_A) > REVERSE_A) {
    throw new InputError(
      `The current reads ${formatQuantity(offset_A, "A")} with the disconnect open. Check the sensor's wiring, and sensors.current.offset_V in the rig.`,
    );
  }
  session.zero(currentChannel(session));
  if (subject === "cells") checkChannels(session);
  else checkReference(session);

  const peak_A = inrush_A(converterFor(rig, cells.length), source_V(session));
  if (peak_A > rig.limits.max_current_A) {
    throw new InputError(
      `Closing the disconnect could draw ${formatQuantity(peak_A, "A")} into the output capacitor, above the rig's limit of ${formatQuantity(rig.limits.max_current_A, "A")}. Use a larger inductor, a smaller capacitor or fewer cells.`,
    );
  }
  await session.set(rigParameters(session));
  return session;
}
