// Checks of a board and its readings that the converter rigs share, before anything is energised.
import type { Wiring } from "../../assembly/firmware/protocol.ts";
import { InputError } from "../common/errors.ts";
import type { Bench } from "./bench.ts";
import { type Channel, rangeOf, show } from "./channel.ts";
import type { Session } from "./session.ts";

/** Less than any cell, and more than an offset. */
export const NO_CELL_V = 0.2;

export function checkBoard({ identity, options: { rig } }: Bench, wiring: Wiring, bits: number): void {
  const { adcCodes, wirings, kind } = identity;
  if (!(wirings & (1 << wiring))) throw new InputError(`The ${kind} board is not set up to drive a ${rig.kind} rig.`);
  if (adcCodes !== 2 ** bits) {
    throw new InputError(
      `The rig ${rig.name} is for a ${bits}-bit ADC, and the board's has ${adcCodes} codes. Correct adc.bits.`,
    );
  }
}

export function checkAtRest(session: Session, channel: Channel, value: number): void {
  const reads = `At rest, ${channel.label} reads ${show(channel, value)}`;
  if (channel.unit === "V" && value < NO_CELL_V) {
    throw new InputError(`${reads}. Connect the cell and its sense leads, and check its polarity.`);
  }
  if (value < channel.low.value) {
    const remedy =
      channel.unit === "V" ? "The cell is empty: charge it first." : "Let the cell warm up, or check the sensor.";
    throw new InputError(`${reads}, below its limit of ${show(channel, channel.low.value)}. ${remedy}`);
  }
  const highest = Math.min(channel.high.value, rangeOf(channel, session.bench.identity.adcCodes)[1]);
  if (value > highest) {
    const remedy = channel.unit === "V" ? "Check --cell and the rig's voltage gain." : "Let the cell cool down.";
    throw new InputError(`${reads}, above its limit of ${show(channel, highest)}. ${remedy}`);
  }
}
