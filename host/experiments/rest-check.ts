// Checks of a board and its readings that the rigs share, before anything is energised.
import type { Wiring } from "../../assembly/firmware/protocol.ts";
import { BoardError, InputError } from "../common/errors.ts";
import type { Bench, BenchOptions } from "./bench.ts";
import { type Channel, codeOf, rangeOf, show } from "./channel.ts";
import type { Session } from "./session.ts";

/** Less than any cell, and more than an offset. */
export const NO_CELL_V = 0.2;

export function checkWiring({ identity, simulated, options: { rig } }: Bench, wiring: Wiring): void {
  if (identity.wirings & (1 << wiring)) return;
  const remedy = simulated ? `Start it with \`cellrig emulate --rig ${rig.kind}\`.` : "Check --board and --rig.";
  throw new InputError(`The ${identity.kind} board is not set up to drive a ${rig.kind} rig. ${remedy}`);
}

/** For a rig that is read by the board's own ADC. */
export function checkAdc({ identity: { adcCodes }, options: { rig } }: Bench, bits: number): void {
  if (adcCodes !== 2 ** bits) {
    throw new InputError(
      `The rig ${rig.name} is for a ${bits}-bit ADC, and the board's has ${adcCodes} codes. Correct adc.bits.`,
    );
  }
}

/** For a reading that is too low, and for one that is too high. */
export type Remedies = [low: string, high: string];

const usualRemedies = ({ unit }: Channel): Remedies =>
  unit === "V"
    ? ["The cell is empty: charge it first.", "Check --cell and the rig's voltage gain."]
    : ["Let the cell warm up, or check the sensor.", "Let the cell cool down."];

export function checkAtRest(
  session: Session,
  channel: Channel,
  value: number,
  [tooLow, tooHigh] = usualRemedies(channel),
): void {
  const fault = channel.diagnose?.(Math.round(codeOf(channel, value)));
  if (fault) throw new BoardError(`${fault.message} Nothing was energised. (${fault.name})`);
  const reads = `At rest, ${channel.label} reads ${show(channel, value)}`;
  if (channel.unit === "V" && value < NO_CELL_V)
    throw new InputError(`${reads}. Connect the cell and its sense leads, and check its polarity.`);
  if (value < channel.low.value)
    throw new InputError(`${reads}, below its limit of ${show(channel, channel.low.value)}. ${tooLow}`);
  const highest = Math.min(channel.high.value, rangeOf(channel, session.adcCodes)[1]);
  if (value > highest) throw new InputError(`${reads}, above its limit of ${show(channel, highest)}. ${tooHigh}`);
}

/** For a rig that has no thermometer on the cells, so that only its thermal switches guard them. */
export function warnOfDelicateCell({ cells, warn }: BenchOptions, switch_degC: number): void {
  const delicate = cells.find(({ limits }) => limits.max_degC < switch_degC);
  if (!delicate) return;
  warn(
    `No thermometer is read on this rig, and its thermal switch opens at ${switch_degC} °C, so nothing keeps ${delicate.name} under its ${delicate.limits.max_degC} °C.`,
  );
}
