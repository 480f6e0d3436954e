// Copies the runs of every bench on a broker to ROOT/BENCH/RUN. The sizes of the copies are its only lasting state.
import { statfsSync } from "node:fs";
import { messageOf } from "../common/errors.ts";
import type { Broker } from "./broker.ts";
import { Connection } from "./connection.ts";
import { decode, encode, parseTopic, runTopic, statusTopic, type Topic } from "./messages.ts";
import { claimRunFolder, hasRunFolder, ownerOf } from "./mirror-folder.ts";
import { MirroredRun } from "./mirrored-run.ts";
import { pieceFrom } from "./pieces.ts";
import { Presence } from "./presence.ts";

const MOST_RUNS = 20_000;
/** Their answers fit well within the 1000 messages that Mosquitto queues for a receiver. */
const MOST_REQUESTS = 8;
const TICK_ms = 250;

export interface MirrorOptions {
  root: string;
  warn(message: string): void;
  /** Left free for this computer's own runs. */
  reserve_MB?: number;
}

export interface RemoteState {
  bench: string;
  /** The process that publishes this run is connected. */
  online: boolean;
  live: boolean;
  canStop: boolean;
  /** Known to exist, and not yet here. */
  behind_B: number;
}

export class Mirror {
  readonly #connection: Connection;
  readonly #presence = new Presence();
  readonly #byTopic = new Map<string, MirroredRun>();
  readonly #byFolder = new Map<string, MirroredRun>();
  /** For folders not heard of since the start: the bench that an earlier mirror got each from, if any. */
  readonly #earlier = new Map<string, string | undefined>();
  readonly #behind = new Set<MirroredRun>();
  readonly #waiting = new Set<MirroredRun>();
  readonly #warned = new Set<string>();
  readonly #timer = setInterval(() => this.#ask(), TICK_ms);

  constructor(
    broker: Broker,
    readonly options: MirrorOptions,
  ) {
    const runs = ["state", "data/+", "replay/+"].map((kind) => `${runTopic("+", "+", "+")}/${kind}`);
    this.#connection = new Connection(broker, {
      topics: [statusTopic("+", "+"), ...runs],
      up: () => {
        for (const run of this.#behind) run.startAfresh();
      },
      down: () => this.#presence.allOffline(),
      message: (topic, payload) => this.#receive(parseTopic(topic), payload),
      warn: options.warn,
    });
  }

  get connected(): boolean {
    return this.#connection.isUp;
  }

  benches(): { name: string; online: boolean }[] {
    return this.#presence.list();
  }

  /** Undefined for a local folder. */
  stateOf(folder: string): RemoteState | undefined {
    const run = this.#byFolder.get(folder);
    if (!run && !this.#earlier.has(folder)) this.#earlier.set(folder, ownerOf(folder)?.bench);
    const bench = run?.bench ?? this.#earlier.get(folder);
    if (bench === undefined) return undefined;
    const publisher = this.#presence.publisher(bench, run?.publisher);
    const live = publisher !== undefined && run?.isRunning === true;
    const canStop = live && publisher.acceptsStop;
    return { bench, online: publisher !== undefined, live, canStop, behind_B: run?.behind_B ?? 0 };
  }

  /** True if the request was sent. The run's own events tell whether it stopped. */
  stop(folder: string): boolean {
    const run = this.stateOf(folder)?.canStop ? this.#byFolder.get(folder) : undefined;
    if (run) this.#connection.send(`${run.topic}/stop`, encode({}), false);
    return run !== undefined;
  }

  async close(): Promise<void> {
    clearInterval(this.#timer);
    this.#connection.close(true);
  }

  #receive(topic: Topic | undefined, payload: Buffer): void {
    if (!topic) return;
    if (topic.kind === "status") {
      const status = decode("status", payload);
      if (status) this.#admit(topic.bench);
      this.#presence.take(topic.bench, topic.publisher, status);
    } else if (topic.kind === "state") {
      const state = decode("state", payload);
      // A retained state outlasts its publisher, and alone would give only a folder of empty files.
      const mayCreate = this.#presence.publisher(topic.bench, state?.publisher) !== undefined;
      if (state) this.#store(topic, mayCreate, (run) => run.takeState(state));
    } else if ("file" in topic) {
      const piece = decode("piece", payload);
      if (piece) this.#store(topic, true, (run) => run.takePiece(topic.file, pieceFrom(piece)));
    }
  }

  #store(
    { bench, run: name, id }: Exclude<Topic, { kind: "status" }>,
    mayCreate: boolean,
    write: (run: MirroredRun) => void,
  ): void {
    const topic = runTopic(bench, name, id);
    let run = this.#byTopic.get(topic);
    try {
      if (!this.#admit(bench) || !this.#hasRoom()) return;
      if (!run && !mayCreate && !hasRunFolder(this.options.root, { bench, run: name, id })) return;
      if (!run && this.#byTopic.size >= MOST_RUNS) {
        this.#warnOnce("runs", `The broker has over ${MOST_RUNS} runs, and more are ignored. Clear its old states.`);
        return;
      }
      run ??= new MirroredRun(bench, topic, claimRunFolder(this.options.root, { bench, run: name, id }));
      this.#byTopic.set(topic, run);
      this.#byFolder.set(run.folder, run);
      write(run);
      if (run.behind_B > 0) this.#behind.add(run);
      if (this.#waiting.has(run) ? !run.isWaiting(performance.now()) : run.behind_B > 0) this.#ask();
    } catch (error) {
      // It starts again from what is on the disk. So a copy that someone deleted is fetched anew, without a warning.
      if (run) this.#forget(run);
      const { code = "other" } = error as NodeJS.ErrnoException;
      if (code === "ENOENT" && run) return;
      this.#warnOnce(code, `Cannot mirror ${bench}/${name}: ${messageOf(error)}. Check ${this.options.root}.`);
    }
  }

  #forget(run: MirroredRun): void {
    this.#byTopic.delete(run.topic);
    this.#byFolder.delete(run.folder);
    this.#behind.delete(run);
  }

  #ask(): void {
    const now_ms = performance.now();
    for (const run of this.#waiting) if (!run.isWaiting(now_ms)) this.#waiting.delete(run);
    if (!this.connected || this.#waiting.size >= MOST_REQUESTS) return;
    for (const run of [...this.#behind]) {
      if (this.#waiting.size >= MOST_REQUESTS) return;
      if (run.behind_B === 0) this.#behind.delete(run);
      const isThere = run.publisher ? this.#presence.publisher(run.bench, run.publisher) : true;
      const request = isThere && !this.#waiting.has(run) && run.nextRequest(now_ms);
      if (!request) continue;
      this.#waiting.add(run);
      // To the back of the queue.
      this.#behind.delete(run);
      this.#behind.add(run);
      this.#connection.send(`${run.topic}/request`, encode(request), false);
    }
  }

  #admit(bench: string): boolean {
    const isAdmitted = this.#presence.admit(bench);
    if (!isAdmitted) this.#warnOnce("benches", `The broker has too many benches: ${bench} and more are ignored.`);
    return isAdmitted;
  }

  #hasRoom(): boolean {
    const { root, reserve_MB = 500 } = this.options;
    const { bavail, bsize } = statfsSync(root);
    const hasRoom = bavail * bsize > reserve_MB * 1e6;
    if (!hasRoom) this.#warnOnce("room", `Under ${reserve_MB} MB are free in ${root}, so mirroring waits. Free some.`);
    return hasRoom;
  }

  #warnOnce(kind: string, message: string): void {
    if (!this.#warned.has(kind)) this.options.warn(message);
    this.#warned.add(kind);
  }
}
