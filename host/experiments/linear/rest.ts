// What must hold of the linear rig at rest before the disconnect may close.
import { Input } from "../../../assembly/sdk/cycler/codes.ts";
import { InputError } from "../../common/errors.ts";
import { formatQuantity } from "../../formats/quantity.ts";
import { type LinearRig, SIDES } from "../../formats/rigs/linear-rig.ts";
import type { Kernel } from "../../toolchain/kernel.ts";
import type { Bench } from "../bench.ts";
import { show } from "../channel.ts";
import { checkAtRest, type Remedies } from "../rest-check.ts";
import { Session } from "../session.ts";
import type { Corrections } from "./scales.ts";
import { linearSetup, REVERSE_A } from "./setup.ts";

/** More than the ADS1115 and a fit source can be off by. */
const REFERENCE_ERROR = 0.01;

const REMEDIES: Partial<Record<Input, Remedies>> = {
  [Input.Voltage]: ["Check --cell, and the cell: it may be damaged.", "Check --cell."],
  [Input.Board]: ["Check the MCP9700's wiring.", "Let the board cool down, and check its fans."],
  [Input.Surface]: ["Let the cell warm up, or check the thermocouple.", "Let the cell cool down."],
};

function checkReference({ reference }: LinearRig, rest_V: number): void {
  if (Math.abs(rest_V / reference.source_V - 1) <= REFERENCE_ERROR) return;
  throw new InputError(
    `The voltage reads ${formatQuantity(rest_V, "V", 4)} at rest, and the rig's reference.source_V is ${formatQuantity(reference.source_V, "V", 4)}. Wire the rig as docs/calibration.md shows.`,
  );
}

/** Opens a session, zeroes both currents, and refuses a rig that must not be energised as it stands. */
export async function openLinearAtRest(
  bench: Bench<LinearRig>,
  kernel: Kernel,
  subject: "cells" | "reference",
  corrections: Corrections,
): Promise<Session<LinearRig>> {
  bench.lengthenExchanges();
  const session = await Session.open(bench, kernel, linearSetup(bench, subject, corrections));
  const { values } = session.reading;
  for (const [input, channel] of session.setup.channels.entries()) {
    const value = values[input] ?? 0;
    if (input === Input.Voltage && subject === "reference") checkReference(bench.options.rig, value);
    const remedies = REMEDIES[input as Input];
    if (remedies) checkAtRest(session, channel, value, remedies);
    if (channel.unit !== "A") continue;
    if (Math.abs(value) > REVERSE_A) {
      throw new InputError(
        `With the disconnect open, ${channel.label} reads ${show(channel, value)}. Check the ADS1115's wiring, and ${SIDES[input]}.reference_V in the rig.`,
      );
    }
    session.zero(channel);
  }
  return session;
}
