// A run's table, read a little at a time as it grows. No call costs more than its deadline allows, however long
// the log is, and no file stays open in between.
import { closeSync, type Stats } from "node:fs";
import { basename } from "node:path";
import { messageOf } from "../../common/errors.ts";
import { LABEL } from "../../formats/bdf.ts";
import { bytesBefore, linesAt, openPlainFile } from "../files/plain-file.ts";
import type { Wanted } from "./edited-table.ts";
import { RowReader, type RowSink, readRows, type Start } from "./read-rows.ts";

/** A table that a spreadsheet saved can only be read whole. */
const LARGEST_EDITED_MB = 20;
const PROBE_B = 4096;

/** The part of the table that matters. The sink also gets the first row, and may get a few others. */
export interface Part {
  last_B?: number;
  from_s?: number;
  to_s?: number;
}

export class FollowedTable<T extends RowSink> {
  sink: T | undefined;
  /** Of the part, from 0 to 1. */
  progress = 0;
  problems: string[] = [];
  #skipsBadLines = false;
  #causes: string[] = [];
  #reader: RowReader<T> | undefined;
  #seen: Pick<Stats, "size" | "mtimeMs" | "ino"> | undefined;
  #place = { first_B: 0, next_B: 0, end_B: Infinity, before: "" };

  constructor(
    readonly path: string,
    readonly wanted: Wanted,
    readonly start: Start<T>,
    readonly part: Part = {},
  ) {}

  get modified_ms(): number {
    return this.#seen?.mtimeMs ?? 0;
  }

  /** Reads at least one chunk, if there is one. `deadline_ms` is by `performance.now`. It never throws. */
  advance(deadline_ms = Infinity): void {
    let fd: number | undefined;
    try {
      const file = openPlainFile(this.path);
      fd = file.fd;
      const [old, now] = [this.#seen, file.stats];
      const isSameSize = old?.size === now.size;
      if (isSameSize && old.mtimeMs === now.mtimeMs && this.progress === 1) return;
      this.#seen = { size: now.size, mtimeMs: now.mtimeMs, ino: now.ino };
      const hasOnlyGrown = old?.ino === now.ino && bytesBefore(fd, this.#place.next_B) === this.#place.before;
      if (!hasOnlyGrown) this.#reader = undefined;
      if (this.#read(fd, now.size, deadline_ms)) return;
      // A table that grows cannot be read whole each time, and one bad line should not hide the rest.
      const hasOwnHeader = this.#reader?.sink !== undefined;
      this.#skipsBadLines ||= hasOwnHeader;
      try {
        this.#readEdited(now.size);
      } catch (error) {
        if (!hasOwnHeader) throw error;
        this.#causes = [this.#worded(error)];
        this.#read(fd, now.size, deadline_ms);
      }
    } catch (error) {
      this.problems = [this.#worded(error)];
      [this.sink, this.#reader, this.progress] = [undefined, undefined, 1];
    } finally {
      if (fd !== undefined) closeSync(fd);
    }
  }

  /** False if the table is not as RunFolder writes it. */
  #read(fd: number, size_B: number, deadline_ms: number): boolean {
    const isFarBehind = size_B - this.#place.next_B > 2 * (this.part.last_B ?? Infinity);
    if ((!this.#reader?.sink || isFarBehind) && !this.#begin(fd, size_B)) return false;
    const [reader, place] = [this.#reader as RowReader<T>, this.#place];
    if (place.end_B === Infinity && this.part.to_s !== undefined && reader.sink) {
      const end_B = this.#seek(fd, size_B, this.part.to_s)[1];
      if (end_B < size_B) place.end_B = end_B + PROBE_B;
    }
    const end_B = Math.min(size_B, place.end_B);
    this.progress = 1;
    while (reader.sink && place.next_B < end_B) {
      const { lines, next_B } = linesAt(fd, place.next_B);
      for (const line of lines) {
        if (!this.#take(reader, line)) return false;
      }
      place.next_B = next_B;
      if (lines.length === 0 || next_B >= end_B) break;
      if (performance.now() < deadline_ms) continue;
      this.progress = (next_B - place.first_B) / (end_B - place.first_B);
      break;
    }
    place.before = bytesBefore(fd, place.next_B);
    this.sink = reader.sink;
    const { damaged } = reader.count;
    this.problems =
      damaged > 0 ? [`${basename(this.path)}: damaged lines are left out (${damaged}).`, ...this.#causes] : [];
    return true;
  }

  #take(reader: RowReader<T>, line: string): boolean {
    if (reader.take(line)) return true;
    reader.skip();
    return this.#skipsBadLines && reader.sink !== undefined;
  }

  #begin(fd: number, size_B: number): boolean {
    const reader = new RowReader(this.wanted, this.start);
    const head = linesAt(fd, 0).lines.slice(0, 2);
    this.#reader = reader;
    const hasOtherLineEnds = head.length === 0 && (size_B > PROBE_B || bytesBefore(fd, size_B).includes("\r"));
    if (hasOtherLineEnds || !head.every((line) => this.#take(reader, line))) return false;
    const { last_B = Infinity, from_s } = this.part;
    const rows_B = head.reduce((sum, line) => sum + Buffer.byteLength(line) + 1, 0);
    const wanted_B = from_s !== undefined && reader.sink ? this.#seek(fd, size_B, from_s)[0] : size_B - last_B;
    const first_B = wanted_B > rows_B ? nextLineStart(fd, wanted_B) : rows_B;
    this.#place = { first_B, next_B: first_B, end_B: Infinity, before: "" };
    return true;
  }

  /** Places before and after the row of `time_s`, by bisection: a table's times never fall. */
  #seek(fd: number, size_B: number, time_s: number): [number, number] {
    const column = this.#reader?.labels.indexOf(LABEL.time_s) ?? 0;
    let [low_B, high_B] = [0, size_B];
    while (high_B - low_B > PROBE_B) {
      const middle_B = Math.floor((low_B + high_B) / 2);
      const found_s = Number.parseFloat(linesAt(fd, middle_B, PROBE_B).lines[1]?.split(",")[column] ?? "");
      if (Number.isNaN(found_s)) break;
      if (found_s < time_s) low_B = middle_B;
      else high_B = middle_B;
    }
    return [low_B, high_B];
  }

  #worded(error: unknown): string {
    const name = basename(this.path);
    const message = messageOf(error).replace(this.path, () => name);
    return message.startsWith(name) ? message : `${name}: ${message}`;
  }

  #readEdited(size_B: number): void {
    [this.#reader, this.progress, this.problems] = [undefined, 1, []];
    if (size_B > LARGEST_EDITED_MB * 1e6) {
      throw new Error(`another program saved it, and it is over ${LARGEST_EDITED_MB} MB. Use \`cellrig report\`.`);
    }
    this.sink = readRows(this.path, this.wanted, this.problems, this.start);
  }
}

/** The start of the first line that begins after `from_B`. */
function nextLineStart(fd: number, from_B: number): number {
  const { lines, next_B } = linesAt(fd, from_B);
  return next_B - lines.slice(1).reduce((sum, line) => sum + Buffer.byteLength(line) + 1, 0);
}
