import { BOARD_WORDS, type Fault, MAGIC, type Mode, PROTOCOL_VERSION } from "../../assembly/firmware/protocol.ts";
import { ABI_VERSION } from "../../assembly/sdk/abi.ts";
import { BoardError } from "../common/errors.ts";
import { packWords } from "./framing.ts";

/** What a board says of itself. */
export interface BoardDescription {
  /** Such as "sim" or "pico". */
  kind: string;
  /** 16 hex digits, unique to the board. */
  id: string;
  clock_Hz: number;
  adcCodes: number;
  /** From one channel's sample to the next's. */
  spacing_s: number;
  /** Bit n is set if the board can drive Wiring n. */
  wirings: number;
  /** All zeros when the board has no kernel. */
  kernelHash: string;
}

export interface Identity extends BoardDescription {
  mode: Mode;
  fault: Fault;
}

/** It answers with an Identity of another make. */
export class NotABoard extends BoardError {}

const KIND_BYTES = 12;
const BOARD_AT = 16;

/** The BOARD_WORDS of an Identity packet, for boards that are simulated here. */
export function encodeDescription(board: BoardDescription): Buffer {
  return Buffer.concat([
    Buffer.from(board.kind.padEnd(KIND_BYTES, "\0"), "latin1"),
    Buffer.from(board.id, "hex"),
    packWords([board.clock_Hz, board.adcCodes, Math.round(board.spacing_s * 1e9), board.wirings]),
    Buffer.from(board.kernelHash, "hex"),
  ]);
}

/** `name` is the board's, for messages. Words added by later firmware are ignored. */
export function decodeIdentity(payload: Buffer, name: string): Identity {
  const stranger = (): NotABoard =>
    new NotABoard(`The device on ${name} is not a cellrig board. Check the port with \`cellrig boards\`.`);
  if (payload.length < 8 || payload.readUInt32LE(0) !== MAGIC) throw stranger();
  const [protocol, abi] = [payload.readUInt16LE(4), payload.readUInt16LE(6)];
  if (protocol !== PROTOCOL_VERSION || abi !== ABI_VERSION) {
    const remedy = protocol > PROTOCOL_VERSION || abi > ABI_VERSION ? "Update cellrig, or put" : "Put";
    throw new BoardError(
      `The board on ${name} has link version ${protocol} and kernel ABI ${abi}; this cellrig has ${PROTOCOL_VERSION} and ${ABI_VERSION}. ${remedy} this version's firmware on the board with \`cellrig flash eis --board DRIVE\`.`,
    );
  }
  if (payload.length < BOARD_AT + 4 * BOARD_WORDS) throw stranger();
  const board = payload.subarray(BOARD_AT);
  return {
    mode: payload.readUInt32LE(8),
    fault: payload.readUInt32LE(12),
    kind: board.toString("latin1", 0, KIND_BYTES).replace(/[^\w-]/g, ""),
    id: board.toString("hex", 12, 20),
    clock_Hz: board.readUInt32LE(20),
    adcCodes: board.readUInt32LE(24),
    spacing_s: board.readUInt32LE(28) / 1e9,
    wirings: board.readUInt32LE(32),
    kernelHash: board.toString("hex", 36, 68),
  };
}
