// The small files of a run folder, read again only when they change. Links are never followed.

import { lstatSync } from "node:fs";
import { basename } from "node:path";
import { messageOf } from "../../common/errors.ts";
import { readOwnJson } from "../../common/own-json.ts";
import { CHUNK_B, linesAt, withPlainFile } from "../../runs/files/plain-file.ts";
import { EVENTS_FILE } from "../../runs/layout.ts";
import { descriptionSchema, readDescription } from "../../runs/read-description.ts";
import { parseEvent, readEvents } from "../../runs/read-events.ts";
import type { StoredRun } from "../../runs/read-run.ts";

const LARGEST_WHOLE_B = 1e6;
const LARGEST_B = 50e6;
/** A file that keeps changing takes at most this share of the time. */
const BUSY_SHARE = 0.1;
const QUICK_ms = 100;

export class SmallFile<T> {
  value: T | undefined;
  problems: string[] = [];
  modified_ms = 0;
  #size_B = -1;
  #restUntil_ms = 0;

  constructor(
    readonly path: string,
    readonly read: (path: string, problems: string[], size_B: number) => T,
  ) {}

  /** Undefined if it is missing or cannot be understood. */
  refresh(): T | undefined {
    const start_ms = performance.now();
    if (start_ms < this.#restUntil_ms) return this.value;
    const problems: string[] = [];
    try {
      const stats = lstatSync(this.path, { throwIfNoEntry: false });
      if (stats?.size === this.#size_B && stats.mtimeMs === this.modified_ms) return this.value;
      [this.#size_B, this.modified_ms, this.value] = [stats?.size ?? -1, stats?.mtimeMs ?? 0, undefined];
      if (stats && !stats.isFile()) problems.push(`${basename(this.path)} is not a plain file, and is left out.`);
      else if (stats) this.value = this.read(this.path, problems, stats.size);
    } catch (error) {
      problems.push(messageOf(error).replaceAll(this.path, () => basename(this.path)));
    }
    this.problems = problems;
    const cost_ms = performance.now() - start_ms;
    if (cost_ms > QUICK_ms && this.#size_B > LARGEST_WHOLE_B) this.#restUntil_ms = start_ms + cost_ms / BUSY_SHARE;
    return this.value;
  }
}

/** For a reader that takes the whole of a file. */
export function unlessHuge<T>(read: (path: string, problems: string[]) => T): SmallFile<T>["read"] {
  return (path, problems, size_B) => {
    if (size_B <= LARGEST_B) return read(path, problems);
    throw new Error(`${path} is over ${LARGEST_B / 1e6} MB, and is left out. \`cellrig report\` reads it.`);
  };
}

/** The tolerant reader is ten times slower, which tells with thousands of runs. */
export function readDescriptionQuickly(path: string): StoredRun["description"] {
  return descriptionSchema.safeParse(readOwnJson(path, LARGEST_WHOLE_B)).data ?? readDescription(path);
}

/** Of a very long log, only the end. */
export function readLatestEvents(path: string, problems: string[], size_B: number): ReturnType<typeof readEvents> {
  if (size_B <= LARGEST_WHOLE_B) return readEvents(path, problems);
  const { lines } = withPlainFile(path, (fd) => linesAt(fd, size_B - CHUNK_B));
  const events = lines.flatMap((line) => parseEvent(line) ?? []);
  problems.push(`${EVENTS_FILE} is long, so only its last ${events.length} events and their gaps are shown.`);
  return { events, eventCount: events.length };
}
