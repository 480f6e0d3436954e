import { lstatSync } from "node:fs";
import { LABEL } from "../formats/bdf.ts";
import { bytesBetween, withPlainFile } from "../runs/files/plain-file.ts";
import { type Mark, PIECE_B, REPLAY_B } from "./messages.ts";
import { checkAt, lineBefore, type Piece, pieceStart, readPiece } from "./pieces.ts";

const KEY_OF = new Map<string, string>(Object.entries(LABEL).map(([key, label]) => [label, key]));

/** How far one file of a run has been published. It holds offsets and no data. */
export class SentFile {
  sent_B = 0;
  acknowledged_B = 0;
  /** At the last look. */
  #size_B = 0;
  /** The size at which nothing was left but a line without its end. */
  #tornAt_B = -1;
  #keys: (string | undefined)[] | undefined;

  constructor(readonly path: string) {}

  get hasMore(): boolean {
    return this.sent_B < this.#size_B && this.#size_B !== this.#tornAt_B;
  }

  look(): void {
    this.#size_B = lstatSync(this.path).size;
    if (this.#size_B < this.sent_B) this.#moveTo(withPlainFile(this.path, pieceStart));
  }

  /** Takes up where an earlier publisher got to, or well before it if the file has changed there since. */
  carryOn({ offset, check }: Mark): void {
    withPlainFile(this.path, (fd, size_B) => {
      const isSame = offset <= size_B && checkAt(fd, offset) === check;
      this.#moveTo(isSame ? offset : pieceStart(fd, Math.max(0, Math.min(offset, size_B) - REPLAY_B)));
    });
  }

  /** After a lost connection. */
  rewind(): void {
    this.#moveTo(this.acknowledged_B);
  }

  next(): Piece | undefined {
    if (!this.hasMore) return undefined;
    const piece = withPlainFile(this.path, (fd) => readPiece(fd, this.sent_B, this.#size_B));
    this.sent_B += piece.bytes.length;
    if (piece.bytes.length > 0) return piece;
    this.#tornAt_B = this.#size_B;
    return undefined;
  }

  /** Stops where the live pieces have got to, so that the next of those fits on. */
  again(offset: number): Piece | undefined {
    const piece =
      offset < this.sent_B ? withPlainFile(this.path, (fd) => readPiece(fd, offset, this.sent_B)) : undefined;
    return piece?.bytes.length ? piece : undefined;
  }

  mark(): Mark {
    return { offset: this.sent_B, check: withPlainFile(this.path, (fd) => checkAt(fd, this.sent_B)) };
  }

  lastLine(): string {
    return withPlainFile(this.path, (fd) => lineBefore(fd, this.sent_B));
  }

  /** The numbers in the last row sent, by the short names of their columns. */
  lastRow(): [string, number][] {
    this.#keys ??= withPlainFile(this.path, (fd) => bytesBetween(fd, 0, PIECE_B).toString())
      .split("\n", 1)[0]
      ?.split(",")
      .map((label) => KEY_OF.get(label));
    const fields = this.lastLine().split(",");
    return (this.#keys ?? []).flatMap((key, column): [string, number][] => {
      const value = Number(fields[column] || Number.NaN);
      return key && Number.isFinite(value) ? [[key, value]] : [];
    });
  }

  #moveTo(offset: number): void {
    this.sent_B = offset;
    this.acknowledged_B = offset;
    this.#tornAt_B = -1;
  }
}
