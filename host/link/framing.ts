import { crc32 } from "node:zlib";
import {
  END,
  ESCAPE,
  ESCAPED_END,
  ESCAPED_ESCAPE,
  HEADER_BYTES,
  MAX_PAYLOAD_BYTES,
} from "../../assembly/firmware/protocol.ts";

const CRC_BYTES = 4;

/** No bytes, for an exchange that only listens or a packet with no payload. */
export const NOTHING = Buffer.alloc(0);

export interface LinkPacket {
  kind: number;
  epoch: number;
  sequence: number;
  session: number;
  offset: number;
  payload: Buffer;
}

export function encodePacket({ kind, epoch, sequence, session, offset, payload }: LinkPacket): Uint8Array {
  const packet = Buffer.alloc(HEADER_BYTES + payload.length + CRC_BYTES);
  packet.writeUInt8(kind, 0);
  packet.writeUInt8(epoch, 1);
  packet.writeUInt16LE(sequence, 2);
  packet.writeUInt32LE(session, 4);
  packet.writeUInt32LE(offset, 8);
  packet.set(payload, HEADER_BYTES);
  packet.writeUInt32LE(crc32(packet.subarray(0, -CRC_BYTES)), packet.length - CRC_BYTES);
  const bytes = [END];
  for (const byte of packet) {
    if (byte === END || byte === ESCAPE) bytes.push(ESCAPE, byte === END ? ESCAPED_END : ESCAPED_ESCAPE);
    else bytes.push(byte);
  }
  bytes.push(END);
  return new Uint8Array(bytes);
}

/** Finds packets in a byte stream that may hold any amount of garbage, in constant memory. */
export class PacketDecoder {
  readonly #buffer = Buffer.alloc(HEADER_BYTES + MAX_PAYLOAD_BYTES + CRC_BYTES);
  #length = 0;
  #escaped = false;

  /** "damaged" stands for bytes that were no sound packet. */
  push(bytes: Uint8Array): (LinkPacket | "damaged")[] {
    const packets: (LinkPacket | "damaged")[] = [];
    for (const byte of bytes) {
      if (byte === END) {
        if (this.#length > 0) packets.push(this.#decode());
        this.#length = 0;
      } else if (byte !== ESCAPE) {
        // Writes past the end of a Buffer are dropped; the length still counts them.
        this.#buffer[this.#length++] = this.#escaped ? (byte === ESCAPED_END ? END : ESCAPE) : byte;
      }
      this.#escaped = byte === ESCAPE;
    }
    return packets;
  }

  #decode(): LinkPacket | "damaged" {
    const buffer = this.#buffer;
    const end = this.#length - CRC_BYTES;
    if (end < HEADER_BYTES || this.#length > buffer.length || end % 4 !== 0) return "damaged";
    if (crc32(buffer.subarray(0, end)) !== buffer.readUInt32LE(end)) return "damaged";
    return {
      kind: buffer.readUInt8(0),
      epoch: buffer.readUInt8(1),
      sequence: buffer.readUInt16LE(2),
      session: buffer.readUInt32LE(4),
      offset: buffer.readUInt32LE(8),
      payload: Buffer.from(buffer.subarray(HEADER_BYTES, end)),
    };
  }
}

export function packWords(words: number[]): Buffer {
  const bytes = Buffer.alloc(4 * words.length);
  for (const [index, word] of words.entries()) bytes.writeUInt32LE(word >>> 0, 4 * index);
  return bytes;
}

/** The last word is padded with zeros. */
export function unpackWords(bytes: Uint8Array): number[] {
  const words: number[] = [];
  for (let at = 0; at < bytes.length; at += 4) {
    words.push(
      (bytes[at] ?? 0) +
        0x100 * (bytes[at + 1] ?? 0) +
        0x1_0000 * (bytes[at + 2] ?? 0) +
        0x100_0000 * (bytes[at + 3] ?? 0),
    );
  }
  return words;
}
