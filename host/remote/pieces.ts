// A file travels as pieces: whole lines, their offset, and a check of the bytes before them. The check shows a
// receiver when its copy has parted from the record, as after a power cut that took rows which were already sent.

import { isUtf8 } from "node:buffer";
import { crc32 } from "node:zlib";
import { bytesBetween, lineStartAtOrBefore, NEWLINE } from "../runs/files/plain-file.ts";
import { encode, type Mark, type Payload, PIECE_B } from "./messages.ts";

const CHECKED_B = 256;

export interface Piece extends Mark {
  bytes: Buffer;
}

export const checkAt = (fd: number, offset: number): number => crc32(bytesBetween(fd, offset - CHECKED_B, offset));

/** Where a piece that reaches `offset` may start: with a line, unless that is longer than a piece. */
export const pieceStart = (fd: number, offset: number): number => lineStartAtOrBefore(fd, offset, PIECE_B);

/** The whole line that ends at `offset`. */
export const lineBefore = (fd: number, offset: number): string =>
  bytesBetween(fd, pieceStart(fd, Math.max(0, offset - 1)), offset - 1).toString();

/** The next whole lines, which may be none. Only a line longer than a piece is split. */
export function readPiece(fd: number, offset: number, end: number): Piece {
  const bytes = bytesBetween(fd, offset, Math.min(end, offset + PIECE_B));
  const whole = bytes.lastIndexOf(NEWLINE) + 1 || (bytes.length === PIECE_B ? PIECE_B : 0);
  return { offset, check: checkAt(fd, offset), bytes: bytes.subarray(0, whole) };
}

export const encodePiece = ({ bytes, ...mark }: Piece): string =>
  encode({ ...mark, ...(isUtf8(bytes) ? { text: bytes.toString() } : { base64: bytes.toString("base64") }) });

export const pieceFrom = ({ offset, check, text, base64 = "" }: Payload<"piece">): Piece => ({
  offset,
  check,
  bytes: text === undefined ? Buffer.from(base64, "base64") : Buffer.from(text),
});
