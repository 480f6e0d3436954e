// The threads of the simulated boards. A thread costs some 10 MB and a desktop board far less, so those share a few.
import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import { packagePath } from "../common/package-path.ts";
import type { Exchange, Simulation, SimulationSpec } from "./simulation.ts";

/** To make a board, to exchange with it, or to forget it. */
export type Request = [board: number, order?: SimulationSpec | Parameters<Simulation["exchange"]>];
export type Reply = [board: number, answer: Exchange | Error];

const MOST_SHARED = Math.min(availableParallelism(), 4);

/** Starting a thread and warming its code up costs more than a short run, so a script's next run finds this one. */
const IDLE_MS = 5000;

const shared = new Set<BoardThread>();
let boards = 0;

export class BoardThread {
  readonly #listeners = new Map<number, (answer: Reply[1]) => void>();
  #idle: NodeJS.Timeout | undefined;
  // A small young generation keeps memory level over a long run.
  readonly #worker = new Worker(packagePath("dist", "worker.js"), {
    execArgv: [],
    resourceLimits: { maxYoungGenerationSizeMb: 3 },
  });

  /** An emulated processor is slower than real time and would hold its neighbours up, so it has a thread to itself. */
  static for(spec: SimulationSpec): BoardThread {
    if (spec.uf2 || spec.pru) return new BoardThread();
    if (shared.size < MOST_SHARED && [...shared].every((each) => each.#listeners.size > 0))
      shared.add(new BoardThread());
    return [...shared].reduce((idlest, each) => (each.#listeners.size < idlest.#listeners.size ? each : idlest));
  }

  private constructor() {
    this.#worker.on("message", ([board, answer]: Reply) => {
      const deliver = (): void => this.#listeners.get(board)?.(answer);
      // Node takes up to a thousand messages in one go, and busy boards would keep it from the serial ports that long.
      if (this.#listeners.size > 1) setImmediate(deliver);
      else deliver();
    });
    this.#worker.on("error", (error) => {
      shared.delete(this);
      for (const listener of this.#listeners.values()) listener(error);
    });
  }

  /** Returns the board's number. After an Error, `listener` hears no more. */
  add(spec: SimulationSpec, listener: (answer: Reply[1]) => void): number {
    clearTimeout(this.#idle);
    this.#worker.ref();
    this.#listeners.set(++boards, listener);
    this.send([boards, spec]);
    return boards;
  }

  send(request: Request): void {
    this.#worker.postMessage(request);
  }

  async remove(board: number): Promise<void> {
    this.#listeners.delete(board);
    if (this.#listeners.size === 0 && !shared.has(this)) return this.#end();
    this.send([board]);
    if (this.#listeners.size > 0) return;
    this.#worker.unref();
    clearTimeout(this.#idle);
    this.#idle = setTimeout(() => this.#end(), IDLE_MS).unref();
  }

  async #end(): Promise<void> {
    shared.delete(this);
    await this.#worker.terminate();
  }
}
