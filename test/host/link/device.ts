import { expect } from "vitest";
import { Packet } from "../../../assembly/firmware/protocol.ts";
import { LinkLost } from "../../../host/link/board.ts";
import { encodePacket, NOTHING } from "../../../host/link/framing.ts";
import { SerialTransport } from "../../../host/link/serial.ts";
import { ptyPair } from "../../pty.ts";

/** Sends what `answer` makes of what it heard, or of nothing after `quiet_s`, until the file's tests end. */
export async function device(answer: (heard: Uint8Array) => Uint8Array, quiet_s: number) {
  const { hostEnd, boardEnd } = await ptyPair();
  const line = await SerialTransport.open(boardEnd);
  const state = { path: hostEnd, heardBytes: 0 };
  const loop = async () => {
    for (let heard: Uint8Array = NOTHING; ; state.heardBytes += heard.length)
      heard = await line.exchange(answer(heard), quiet_s);
  };
  loop().catch((error) => expect(error).toBeInstanceOf(LinkLost));
  return state;
}

/** A device that speaks only when it is spoken to. */
export const answering = (answer: (heard: Uint8Array) => Uint8Array) =>
  device((heard) => (heard.length > 0 ? answer(heard) : NOTHING), 1);

export const identityPacket = (payload: Buffer) =>
  encodePacket({ kind: Packet.Identity, epoch: 0, sequence: 0, session: 0, offset: 0, payload });
