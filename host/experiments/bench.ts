// A board with its rig and cells: what every experiment is given. Only this file knows which board it is.

import { Command, Fault } from "../../assembly/firmware/protocol.ts";
import type { Cell } from "../formats/cells/cell.ts";
import { formatDuration } from "../formats/quantity.ts";
import type { Rig } from "../formats/rigs/rigs.ts";
import { BEAGLEBONE } from "../link/beaglebone/system.ts";
import { Board, type LinkLost } from "../link/board.ts";
import { openBoard } from "../link/find-board.ts";
import type { Identity } from "../link/identity.ts";
import type { Injection } from "../runner/injections.ts";
import { isSimulatedBoard } from "../runner/simulated-boards.ts";
import { isSimulatedId } from "../runner/simulated-id.ts";
import type { SimulationSpec } from "../runner/simulation.ts";
import { Simulator } from "../runner/simulator.ts";
import type { Lock } from "../runs/locks/lock.ts";
import { firmwareFor } from "../toolchain/image.ts";
import type { Kernel } from "../toolchain/kernel.ts";
import { openBeagleBone } from "./beaglebone/open.ts";
import { claimBoard } from "./board-claim.ts";
import { forgetFault, Latched, recallFault, rememberFault } from "./fault-memory.ts";
import { type NamedFault, nameFault } from "./faults.ts";
import { helloOnce } from "./hello-once.ts";
import { putKernel } from "./put-kernel.ts";
import { openSameBoard, reconnect } from "./reconnect.ts";

export interface BenchOptions<R extends Rig = Rig> {
  board: string;
  /** Where to search for a board by its id, in place of the usual ports. */
  ports?: string[];
  /** Only the board with this id will do, on that port or on another. */
  id?: string;
  rig: R;
  cells: Cell[];
  kernel: Kernel;
  /** The next six apply to a board that is simulated in this process. */
  socs: number[];
  seed: number;
  realtime: boolean;
  injections: Injection[];
  truth_s?: number;
  /** What the simulator runs, where that is to differ from what the host is told. */
  trueCells?: Cell[];
  /** A person has looked at the rig, and a fault latched by an earlier run may be cleared. */
  clearFault: boolean;
  out: string | undefined;
  /** Aborted by Ctrl-C. */
  signal: AbortSignal;
  warn(message: string): void;
}

/** How long past its lease the board may stay silent before the host gives it up. */
const GRACE_S = 2;
const LONG_HEARTBEAT_S = 5;
/** For a run that cannot outlast its lease: time enough for an adapter to come back, and the last records with it. */
export const BRIEF_WAIT_S = 10;

export class Bench<R extends Rig = Rig> {
  readonly started_ms = performance.now();
  /** Its signal is aborted by `interrupt` too. */
  readonly options: BenchOptions<R>;
  /** How long a board on a port is waited for, once its link has dropped. */
  reconnect_s = BRIEF_WAIT_S;
  /** The last wait for it ended without it. */
  hasGivenUp = false;
  /** A run that may arm again withdraws it: a person's word holds for the fault that they saw, and no later one. */
  mayClearFault: boolean;
  readonly linkListeners = new Set<(link: "lost" | "back", message: string) => void>();
  readonly #stop = new AbortController();

  private constructor(
    options: BenchOptions<R>,
    readonly board: Board,
    readonly identity: Identity,
    /** For the truth file and for pacing. Never for measuring. */
    readonly simulator: Simulator | undefined,
  ) {
    this.options = { ...options, signal: AbortSignal.any([options.signal, this.#stop.signal]) };
    this.mayClearFault = options.clearFault;
    // Only a port can drop. A PRU that falls silent has failed.
    if (!simulator && options.board !== BEAGLEBONE) board.mend = (loss) => this.reconnect(loss);
  }

  /** Opens the board for as long as `use` takes. */
  static async with<R extends Rig, T>(
    options: BenchOptions<R>,
    subject: SimulationSpec["subject"],
    use: (bench: Bench<R>) => Promise<T>,
  ): Promise<T> {
    const { rig, cells, socs, seed, kernel, injections, truth_s } = options;
    const simulator = isSimulatedBoard(options.board)
      ? new Simulator({
          rig,
          cells: options.trueCells ?? cells,
          socs,
          seed,
          kernel,
          injections,
          subject,
          truth_s,
          ...(await firmwareFor(options.board, kernel, rig)),
        })
      : undefined;
    const transport =
      simulator ??
      (await (options.board === BEAGLEBONE ? openBeagleBone(options) : openSameBoard(options.board, options)));
    let claim: Lock | undefined;
    const board = new Board(transport);
    try {
      board.patience_s = rig.limits.lease_s + GRACE_S;
      const identity = await board.hello();
      if (!simulator) claim = claimBoard(board, identity, options.warn);
      return await use(new Bench(options, board, identity, simulator));
    } finally {
      claim?.release();
      await board.transport.close();
    }
  }

  /** Ends the experiment as Ctrl-C does. */
  interrupt(): void {
    this.#stop.abort();
  }

  /** Waits until this same board answers again. Throws LinkLost or Interrupted if it gives up. */
  async reconnect(loss: LinkLost): Promise<Identity> {
    const { board, options, reconnect_s: wait_s } = this;
    const tell = (link: "lost" | "back", message: string): void => {
      for (const listener of this.linkListeners) listener(link, message);
    };
    tell("lost", `${loss.message} Its lease keeps the rig safe. Waiting up to ${formatDuration(wait_s)} for it.`);
    this.hasGivenUp = true;
    const identity = await reconnect(board, loss, { ...options, id: this.identity.id, wait_s });
    this.hasGivenUp = false;
    tell("back", `The board is back, on ${board.transport.name}.`);
    return identity;
  }

  /** For a fault that the board has latched. A board in this process ends with it, and so needs no note. */
  rememberFault(fault: NamedFault): void {
    if (!this.simulator) rememberFault(this.identity.id, fault, this.options.warn);
  }

  get simulated(): boolean {
    return isSimulatedId(this.identity.id);
  }

  /** For the next session. */
  get lease_s(): number {
    return Math.max(this.options.rig.limits.lease_s, 2 * this.board.heartbeat_s);
  }

  /**
   * For a rig whose frames cost less than the exchanges between them. It changes nothing unless the board's clock
   * stands still while the host is away and no fault is injected, for only then can the lease never run out.
   */
  lengthenExchanges(): void {
    const { board, simulator, options } = this;
    if (!simulator || options.realtime || options.injections.length > 0) return;
    board.heartbeat_s = LONG_HEARTBEAT_S;
    board.patience_s = this.lease_s + GRACE_S;
  }

  /** Starts a session in which `kernel` is on the board and no fault is latched. */
  async openSession(kernel: Kernel): Promise<void> {
    this.board.listener = () => {};
    const identity = await this.board.open();
    const { fault, id } = identity;
    const recalled = this.simulator ? undefined : recallFault(id);
    // A lost host says nothing about the cell, and this host is the remedy.
    const latched = recalled ?? (fault === Fault.None || fault === Fault.Lease ? undefined : nameFault(fault));
    if (latched && !this.mayClearFault) {
      if (!recalled) this.rememberFault(latched);
      throw new Latched(latched);
    }
    if (fault !== Fault.None) await this.board.command(Command.ClearFault);
    if (recalled) forgetFault(id);
    if (identity.kernelHash !== kernel.hash) await putKernel(this.board, identity, kernel);
  }
}

/** The kind in the Identity of the board that `--board` names. A port is greeted for it, which changes nothing. */
export async function boardKind(board: string, ports?: string[]): Promise<string> {
  if (isSimulatedBoard(board)) return board === "pico-emu" ? "pico" : board;
  if (board === BEAGLEBONE) return board;
  return (await helloOnce(await openBoard(board, ports))).kind;
}
