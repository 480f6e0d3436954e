// A lock made of plain files. Each rival writes a file of its own and then looks for the others', so at most one
// finds itself alone, and nobody ever has to replace a dead holder's file.

import { randomBytes } from "node:crypto";
import { existsSync, readdirSync, rmSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import * as z from "zod";
import { readOwnJson } from "../../common/own-json.ts";
import { printable } from "../../common/wording.ts";
import { bestEffort } from "../files/append-file.ts";
import { isRunning, ownMark, processMarkSchema } from "./process-mark.ts";

const LOCK_FILE = /^\.lock-[\da-f]{16}$/;
const STOP_ENDING = ".stop";
const LARGEST_B = 16384;
const LOOK_ms = 200;
/** A holder whose process is out of sight counts as alive while it keeps its file fresh. */
const TOUCH_ms = 5000;
const STALE_ms = 30_000;
const ATTEMPTS = 5;

const holderSchema = processMarkSchema.extend({
  format: z.number(),
  since: z.string(),
  /** Its inode: a copy of a live folder is not live. */
  folder: z.string(),
  note: z.record(z.string(), z.string()),
});

export interface Holder extends z.infer<typeof holderSchema> {
  file: string;
}

export const isLockFile = (name: string): boolean => LOCK_FILE.test(name.replace(STOP_ENDING, ""));

const inodeOf = (folder: string): string => String(statSync(folder, { bigint: true }).ino);

function liveHolder(folder: string, name: string): Holder | undefined {
  const file = join(folder, name);
  try {
    const stats = statSync(file);
    const holder = holderSchema.parse(readOwnJson(file, LARGEST_B));
    const running = isRunning(holder, stats.mtimeMs);
    const isLive = running === undefined ? Date.now() - stats.mtimeMs < STALE_ms : running;
    return isLive && (running === undefined || holder.folder === inodeOf(folder)) ? { ...holder, file } : undefined;
  } catch {
    return undefined;
  }
}

/** The live ones, oldest first. A folder that cannot be read has none. */
export function holdersOf(folder: string): Holder[] {
  let names: string[] = [];
  bestEffort(() => {
    names = readdirSync(folder).filter((name) => LOCK_FILE.test(name));
  });
  return names.flatMap((name) => liveHolder(folder, name) ?? []).sort((a, b) => a.since.localeCompare(b.since));
}

/** The request is named after the lock, so it cannot stop a later holder. */
export const askHolderToStop = ({ file }: Holder): void => writeFileSync(file + STOP_ENDING, "", { flag: "a" });

export const describeHolder = ({ pid, host, since }: Holder): string =>
  `process ${pid} on ${printable(host)}, since ${printable(since)}`;

export class Lock {
  onStopRequest: () => void = () => {};
  readonly #timer: NodeJS.Timeout;
  #touched_ms = performance.now();

  /** Gives the lock, or the rival that has it. With `isRival`, one folder holds the locks of many things. */
  static take(
    folder: string,
    note: Holder["note"] = {},
    isRival: (holder: Holder) => boolean = () => true,
  ): Lock | Holder {
    for (let attempt = 1; ; attempt++) {
      const file = join(folder, `.lock-${randomBytes(8).toString("hex")}`);
      const content = { format: 1, ...ownMark(), since: new Date().toISOString(), folder: inodeOf(folder), note };
      try {
        writeFileSync(file, `${JSON.stringify(content)}\n`, { flag: "wx" });
      } catch (error) {
        bestEffort(() => rmSync(file));
        throw error;
      }
      const rival = holdersOf(folder).find((holder) => holder.file !== file && isRival(holder));
      if (!rival) {
        sweep(folder);
        return new Lock(file);
      }
      rmSync(file, { force: true });
      // Two that came together have both stepped back, and try again at different times.
      if (attempt === ATTEMPTS || Date.now() - Date.parse(rival.since) > 1000) return rival;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20 * Math.random());
    }
  }

  private constructor(readonly file: string) {
    this.#timer = setInterval(() => this.#look(), LOOK_ms).unref();
  }

  release(): void {
    clearInterval(this.#timer);
    for (const file of [this.file, this.file + STOP_ENDING]) bestEffort(() => rmSync(file));
  }

  #look(): void {
    if (existsSync(this.file + STOP_ENDING)) this.onStopRequest();
    if (performance.now() - this.#touched_ms < TOUCH_ms) return;
    this.#touched_ms = performance.now();
    bestEffort(() => utimesSync(this.file, new Date(), new Date()));
  }
}

/** Removes what dead holders left. A fresh file that is still empty is being written. */
function sweep(folder: string): void {
  for (const name of readdirSync(folder).filter(isLockFile)) {
    bestEffort(() => {
      const lockName = name.replace(STOP_ENDING, "");
      const stats = statSync(join(folder, lockName), { throwIfNoEntry: false });
      const isBeingWritten = stats?.size === 0 && Date.now() - stats.mtimeMs < STALE_ms;
      if (!isBeingWritten && !liveHolder(folder, lockName)) rmSync(join(folder, name));
    });
  }
}
