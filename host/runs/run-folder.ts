// Every line goes straight to the operating system, so killing the process loses nothing; a sync
// twice a second bounds what a power cut loses. No line is ever rewritten.
import { randomBytes } from "node:crypto";
import { closeSync, existsSync, openSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { AppendFile, bestEffort, codeOf, StorageError } from "./files/append-file.ts";
import { queueSync } from "./files/sync-queue.ts";
import { mendLastLine } from "./files/torn-line.ts";
import { EVENTS_FILE, RUN_FILE, RUN_FORMAT, type RunDescription, type RunEvent } from "./layout.ts";
import { inUse } from "./locks/live.ts";
import { type Holder, Lock } from "./locks/lock.ts";
import { cannotCreate, makeFolder, notEmpty, planFolder } from "./new-folder.ts";
import type { RunResult } from "./result.ts";
import { type CsvValue, headerLine, rowLine } from "./tables/csv-line.ts";

const SYNC_PERIOD_ms = 500;
/** Holds disk space for the last events. Random bytes, because some file systems compress. */
const RESERVE_FILE = ".reserve";
const RESERVE_B = 16384;
/** Those that a resumed run appends to. Any other file may be the user's own. */
const GROWING_FILE = /^(?:events\.jsonl|(?:cell-1\.(?:bdf|truth)|steps|gaps|policy)\.csv)$/;
const NOTE_B = 1024;

/** The absolute path of each folder that this process has created or reopened, finished or not. */
export const ownFolders = new Set<string>();

export function lockFolder(path: string, failure = (error: unknown): Error => cannotCreate(path, error)): Lock {
  let taken: Lock | Holder;
  try {
    taken = Lock.take(path);
  } catch (error) {
    throw failure(error);
  }
  if (taken instanceof Lock) return taken;
  throw inUse(path, taken);
}

function isJson(line: string): boolean {
  try {
    return JSON.parse(line) instanceof Object;
  } catch {
    return false;
  }
}

function mendLastLines(folder: string): void {
  for (const name of readdirSync(folder).filter((each) => GROWING_FILE.test(each))) {
    try {
      mendLastLine(join(folder, name), name === EVENTS_FILE ? isJson : undefined);
    } catch (error) {
      throw new StorageError(join(folder, name), error, "resume a copy of the folder");
    }
  }
}

export class RunFolder {
  readonly #files = new Set<AppendFile>();
  readonly #events: AppendFile;
  readonly #timer: NodeJS.Timeout;
  #lastSync_ms = performance.now();
  #hasNewFiles = true;
  #failure: StorageError | undefined;
  #finished = false;

  /** Throws InputError if the folder could not be created or would overwrite anything. Touches nothing. */
  static check(out: string | undefined): void {
    planFolder(out);
  }

  static create(out: string | undefined, description: RunDescription): RunFolder {
    const start = new Date();
    const path = makeFolder(out, description.command, start);
    return new RunFolder(path, lockFolder(path), { format: RUN_FORMAT, started: start.toISOString(), ...description });
  }

  /** To append to a run that has stopped. The torn last lines that a crash left are cut off. */
  static reopen(path: string, lock: Lock): RunFolder {
    return new RunFolder(path, lock, undefined);
  }

  private constructor(
    readonly path: string,
    readonly lock: Lock,
    /** What run.json was given. Undefined for a folder that is reopened. */
    readonly header: object | undefined,
  ) {
    try {
      if (header) this.#open(RUN_FILE).append(`${JSON.stringify(header, null, 2)}\n`);
      else mendLastLines(path);
      this.#events = this.#open(EVENTS_FILE);
    } catch (error) {
      for (const file of this.#files) {
        file.close();
        if (header) bestEffort(() => rmSync(file.path));
      }
      lock.release();
      if (!(header && error instanceof StorageError)) throw error;
      throw codeOf(error.cause) === "EEXIST" ? notEmpty(path) : cannotCreate(path, error.cause);
    }
    // A part of the reserve is better than none, and a full disk shows at the first row.
    bestEffort(() => writeFileSync(join(path, RESERVE_FILE), randomBytes(RESERVE_B), { flag: "wx" }));
    this.#timer = setInterval(() => this.#startSync(), SYNC_PERIOD_ms).unref();
    ownFolders.add(resolve(path));
  }

  /** Writes a file that never changes. */
  keep(name: string, pieces: Iterable<string | Uint8Array>): void {
    const file = this.#writeData(() => this.#open(name));
    for (const piece of pieces) this.#writeData(() => file.append(piece));
    this.#files.delete(file);
    file.close();
  }

  /** Replaces the few bytes of a hidden file, in one write that fits a disk's sector or two. Undefined removes it. */
  note(name: string): (text: string | undefined) => void {
    let file: AppendFile | undefined;
    return (text) =>
      this.#writeData(() => {
        if (text === undefined) {
          if (file) this.#files.delete(file);
          file?.close();
          file = undefined;
          return bestEffort(() => rmSync(join(this.path, name)));
        }
        file ??= this.#open(name);
        file.rewind();
        file.append(`${text.padEnd(NOTE_B - 1)}\n`);
      });
  }

  /** Resolves when all that was written is on the disk. */
  async sync(): Promise<void> {
    await Promise.all([...[...this.#files].map((file) => file.sync()), this.#syncFolder()]);
  }

  /** Starts a CSV file, or goes on with it. `undefined` and non-finite values are left empty. After any StorageError no table grows. */
  table(file: string, labels: string[]): { append(...rows: CsvValue[][]): void } {
    const table = this.#writeData(() => this.#open(file));
    if (table.isEmpty) this.#writeData(() => table.append(headerLine(labels)));
    return {
      append: (...rows) => this.#writeData(() => table.append(rows.map((row) => rowLine(labels, row)).join(""))),
    };
  }

  event(time_s: number, kind: "info" | "warning" | "fault", message: string, detail?: Record<string, unknown>): void {
    this.#writeEvent({ time_s, kind, message, detail });
  }

  /** Appends the closing event, syncs and closes. If the disk refuses even that, the run reads as unfinished. */
  finish(result: RunResult): void {
    if (this.#finished) return;
    this.#releaseReserve();
    bestEffort(() =>
      this.#writeEvent({ time_s: result.board_time_s, kind: "end", message: `Run ${result.status}`, result }),
    );
    this.close();
  }

  /** Syncs, closes and unlocks. Without `finish`, the run reads as unfinished. */
  close(): void {
    if (this.#finished) return;
    this.#finished = true;
    clearInterval(this.#timer);
    void this.#syncFolder();
    for (const file of this.#files) file.close();
    this.lock.release();
  }

  #open(name: string): AppendFile {
    const path = join(this.path, name);
    const file = new AppendFile(path, !this.header && existsSync(path));
    this.#files.add(file);
    this.#hasNewFiles = true;
    return file;
  }

  #writeEvent(event: RunEvent): void {
    const line = JSON.stringify({ ...event, time_s: Number(event.time_s.toFixed(7)) });
    this.#write(() => this.#events.append(`${line}\n`));
  }

  /** Rows after a failure would use up the released reserve, and would hide a gap in the data. */
  #writeData<T>(action: () => T): T {
    if (this.#failure) throw this.#failure;
    return this.#write(action);
  }

  #write<T>(action: () => T): T {
    if (this.#finished) throw new Error(`The run in ${this.path} is finished`);
    try {
      const result = action();
      // A caller that never yields starves the timer.
      if (performance.now() - this.#lastSync_ms > SYNC_PERIOD_ms) this.#startSync();
      return result;
    } catch (error) {
      if (error instanceof StorageError) {
        this.#failure ??= error;
        this.#releaseReserve();
      }
      throw error;
    }
  }

  #startSync(): void {
    this.#lastSync_ms = performance.now();
    for (const file of this.#files) file.startSync();
    void this.#syncFolder();
  }

  /** A new file survives a power cut only once its folder is synced. Windows cannot do this, and need not. */
  async #syncFolder(): Promise<void> {
    if (!this.#hasNewFiles) return;
    this.#hasNewFiles = false;
    try {
      const fd = openSync(this.path, "r");
      await new Promise((done) => queueSync(fd, done));
      closeSync(fd);
    } catch {}
  }

  #releaseReserve(): void {
    bestEffort(() => rmSync(join(this.path, RESERVE_FILE)));
  }
}
