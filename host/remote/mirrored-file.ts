import { constants, ftruncateSync, writeSync } from "node:fs";
import { bytesBetween, withPlainFile } from "../runs/files/plain-file.ts";
import { PIECE_B } from "./messages.ts";
import { checkAt, type Piece, pieceStart } from "./pieces.ts";

/** The copy of one file. Pieces may come twice, late or not at all; a byte is written only where it fits on. */
export class MirroredFile {
  /** How far the bench has sent it. */
  known_B = 0;
  #size_B = 0;
  /** From here on the copy may differ from the record. */
  #doubt_B: number | undefined;

  constructor(readonly path: string) {
    this.#open((fd, size_B) => {
      // This computer's own crash can leave a torn line.
      this.#size_B = pieceStart(fd, size_B);
      if (this.#size_B < size_B) ftruncateSync(fd, this.#size_B);
    });
  }

  /** The offset of the first byte that is needed. */
  get good_B(): number {
    return Math.min(this.#doubt_B ?? this.#size_B, this.#size_B);
  }

  get behind_B(): number {
    return Math.max(0, this.known_B - this.good_B);
  }

  /** A piece of no bytes only checks the copy. */
  take({ offset, check, bytes }: Piece): void {
    const end = offset + bytes.length;
    this.known_B = Math.max(this.known_B, end);
    this.#open((fd, size_B) => {
      this.#size_B = size_B;
      if (offset > size_B) return;
      if (checkAt(fd, offset) !== check) {
        this.#doubt_B = Math.min(this.good_B, pieceStart(fd, Math.max(0, offset - PIECE_B)));
        return;
      }
      const held = bytesBetween(fd, offset, Math.min(end, size_B));
      const isSame = held.equals(bytes.subarray(0, held.length));
      if (!isSame) ftruncateSync(fd, offset);
      this.#write(fd, isSame ? bytes.subarray(held.length) : bytes, isSame ? size_B : offset);
      if (this.#doubt_B === undefined || offset > this.#doubt_B) return;
      this.#doubt_B = end >= this.#size_B ? undefined : Math.max(end, this.#doubt_B);
    });
  }

  #write(fd: number, bytes: Buffer, at: number): void {
    this.#size_B = at;
    try {
      for (let done = 0; done < bytes.length; ) done += writeSync(fd, bytes, done, bytes.length - done, at + done);
    } catch (error) {
      ftruncateSync(fd, at);
      throw error;
    }
    this.#size_B += bytes.length;
  }

  #open(use: (fd: number, size_B: number) => void): void {
    withPlainFile(this.path, use, constants.O_RDWR | constants.O_CREAT);
  }
}
