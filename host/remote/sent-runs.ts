// The run folders that a publisher follows. They are polled: file events are lost on network disks, and a poll also
// gathers a second's rows into one message.

import { lstatSync } from "node:fs";
import { join } from "node:path";
import { messageOf } from "../common/errors.ts";
import { RUN_FILE } from "../runs/layout.ts";
import { runId, SentRun } from "./sent-run.ts";

export interface Source {
  bench: string;
  /** Asked at each poll. */
  folders(): Iterable<string>;
  isLive(folder: string): boolean;
  warn(message: string): void;
}

/** Changes when another run takes the folder's place. */
function stampOf(folder: string): string | undefined {
  try {
    const { ino, size, mtimeMs } = lstatSync(join(folder, RUN_FILE));
    return `${ino} ${size} ${mtimeMs}`;
  } catch {
    return undefined;
  }
}

export class SentRuns {
  readonly byTopic = new Map<string, SentRun>();
  /** Those that may have something to send, in turn. */
  readonly ready = new Set<SentRun>();
  readonly unreadable = new Set<string>();
  readonly #byFolder = new Map<string, { run: SentRun; stamp: string }>();
  #polls = 0;

  constructor(
    readonly source: Source,
    readonly publisher: string,
  ) {}

  /** Runs that have stopped take turns, unless it is `thorough`, so that an archive costs little. */
  poll(thorough: boolean): void {
    const count = this.#byFolder.size;
    const lookEvery = Math.max(10, Math.ceil(count / 100));
    // A broker drops messages for a receiver that lags, retained ones too. Repeating the states makes up for that.
    const announceEvery = lookEvery * Math.max(6, Math.ceil(count / 5 / lookEvery));
    let turn = ++this.#polls;
    for (const folder of new Set([...this.#byFolder.keys(), ...this.source.folders()])) {
      const run = this.#byFolder.get(folder)?.run;
      if (++turn % announceEvery === 0) run?.announceAgain();
      if (thorough || !run || run.isLive || turn % lookEvery === 0) this.#look(folder);
    }
  }

  /** A folder that cannot be read is passed over until its next turn. */
  guarded<T>(run: SentRun, action: () => T): T | undefined {
    try {
      return action();
    } catch (error) {
      if (!this.unreadable.has(run.folder)) {
        this.source.warn(`${run.folder} cannot be published (${messageOf(error)}). Check its files' permissions.`);
      }
      this.unreadable.add(run.folder);
      return undefined;
    }
  }

  #look(folder: string): void {
    const stamp = stampOf(folder);
    const known = this.#byFolder.get(folder);
    if (known && known.stamp !== stamp) {
      this.#byFolder.delete(folder);
      this.byTopic.delete(known.run.topic);
      this.ready.delete(known.run);
    }
    const run = this.#byFolder.get(folder)?.run ?? (stamp && this.#add(folder, stamp));
    if (!run) return;
    this.guarded(run, () => {
      run.look(this.source.isLive(folder));
      this.ready.add(run);
    });
  }

  #add(folder: string, stamp: string): SentRun | undefined {
    const id = runId(folder);
    const run = id === undefined ? undefined : new SentRun(folder, id, this.source.bench, this.publisher);
    // Two copies of a run would contradict each other on one topic.
    if (!run || this.byTopic.has(run.topic)) return undefined;
    this.#byFolder.set(folder, { run, stamp });
    this.byTopic.set(run.topic, run);
    return run;
  }
}
