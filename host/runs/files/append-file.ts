import { closeSync, constants, fstatSync, ftruncateSync, openSync, writeSync } from "node:fs";
import { BoardError, messageOf } from "../../common/errors.ts";
import { isCrowded, openFiles, queueSync } from "./sync-queue.ts";

const ADVICE: Record<string, string> = {
  ENOSPC: "the disk is full. Free some space",
  EDQUOT: "the disk quota is used up. Free some space",
  EFBIG: "the file has reached the largest size allowed. Raise `ulimit -f`",
  EROFS: "the disk is read-only. Mount it for writing",
  EACCES: "permission is denied. Change the folder's permissions",
  ENOENT: "its folder does not exist or cannot hold files. Check the path",
  ENAMETOOLONG: "the name is too long. Shorten it",
};

export const codeOf = (error: unknown): string => (error as NodeJS.ErrnoException).code ?? "";

/** The cause of a file system error and its remedy, to follow a colon. */
export function adviceFor(error: unknown, otherwise = "choose another folder with --out"): string {
  return `${ADVICE[codeOf(error)] ?? `${messageOf(error)}. Check the disk`}, or ${otherwise}.`;
}

/** A run's data can no longer be written. What was written before is whole. */
export class StorageError extends BoardError {
  constructor(path: string, cause: unknown, otherwise?: string) {
    super(`Cannot write ${path}: ${adviceFor(cause, otherwise)}`, { cause });
  }
}

/** A file that grows by whole pieces of text, each handed to the operating system at once. */
export class AppendFile {
  readonly #fd: number;
  #size_B = 0;
  #unsynced = false;
  #syncFailure: unknown;
  /** Resolves when every sync that was started has ended. */
  #synced: Promise<unknown> = Promise.resolve();
  #syncs = 0;

  constructor(
    readonly path: string,
    exists = false,
  ) {
    try {
      // A link in the file's place could lead out of the folder.
      this.#fd = openSync(path, exists ? constants.O_RDWR | constants.O_NOFOLLOW : "wx");
      if (exists) this.#size_B = fstatSync(this.#fd).size;
    } catch (error) {
      throw new StorageError(path, error);
    }
    openFiles.add(this.#fd);
  }

  get isEmpty(): boolean {
    return this.#size_B === 0;
  }

  append(content: string | Uint8Array): void {
    const bytes = Buffer.from(content);
    try {
      this.#throwSyncFailure();
      for (let done = 0; done < bytes.length; ) {
        done += writeSync(this.#fd, bytes, done, bytes.length - done, this.#size_B + done);
      }
    } catch (error) {
      bestEffort(() => ftruncateSync(this.#fd, this.#size_B));
      throw new StorageError(this.path, error);
    }
    this.#size_B += bytes.length;
    this.#unsynced = true;
  }

  /** For a small record that is replaced in place. */
  rewind(): void {
    this.#size_B = 0;
  }

  /** Runs on Node's thread pool. Network and failing disks report errors only here: the next append throws them. */
  startSync(): void {
    if (!this.#unsynced || (this.#syncs > 0 && isCrowded())) return;
    this.#unsynced = false;
    this.#syncs++;
    const ended = new Promise<void>((resolve) =>
      queueSync(this.#fd, (error) => {
        this.#syncFailure ??= error;
        this.#syncs--;
        resolve();
      }),
    );
    this.#synced = this.#synced.then(() => ended);
  }

  /** Resolves when all that was written is on the disk. */
  async sync(): Promise<void> {
    this.startSync();
    await this.#synced;
    this.startSync();
    await this.#synced;
  }

  /** Never blocks: other runs may share this thread. The process lives until it is done. */
  close(): void {
    openFiles.delete(this.#fd);
    void this.sync().then(() => bestEffort(() => closeSync(this.#fd)));
  }

  #throwSyncFailure(): void {
    const failure = this.#syncFailure;
    this.#syncFailure = undefined;
    if (failure) throw failure;
  }
}

/** For tidying up on a disk that may have failed, where a second error would only hide the first. */
export function bestEffort(action: () => void): void {
  try {
    action();
  } catch {}
}
