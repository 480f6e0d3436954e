// The BeagleBone that this process runs on, as a board.
import { BoardError, InputError } from "../../common/errors.ts";
import { READY_AT } from "../../formats/pru/pru-memory.ts";
import type { Rig } from "../../formats/rigs/rigs.ts";
import { Cores } from "../../link/beaglebone/cores.ts";
import { mapSharedRam } from "../../link/beaglebone/mapped-memory.ts";
import { Rings } from "../../link/beaglebone/ring.ts";
import { checkSystem } from "../../link/beaglebone/system.ts";
import { RingTransport } from "../../link/beaglebone/transport.ts";
import { Board } from "../../link/board.ts";
import type { Identity } from "../../link/identity.ts";
import type { Kernel } from "../../toolchain/kernel.ts";
import { loadMapping } from "./mapping.ts";

/** AIN0 to AIN6 are on the header. AIN7 reads half of 3.3 V, which would pass for a charged cell or a temperature. */
const MOST_CELLS = 5;

export class BeagleBone {
  /** Takes it for this host alone, until its transport is closed. It changes nothing. */
  static async take(): Promise<BeagleBone> {
    checkSystem();
    const cores = new Cores();
    const mapping = await loadMapping();
    const rings = new Rings(mapSharedRam(mapping));
    return new BeagleBone(cores, new RingTransport(rings, () => cores.firmware.isRunning, mapping.unmap));
  }

  private constructor(
    readonly cores: Cores,
    readonly transport: RingTransport,
  ) {}

  /** If not, no supervisor is there, and a restart can neither end a test nor forget a fault. */
  get hasStarted(): boolean {
    return this.cores.firmware.isRunning && this.transport.rings.memory.readWord(READY_AT) !== 0;
  }

  restart(): Promise<void> {
    return this.cores.restart(this.transport.rings);
  }

  /** The link's own messages would speak of cables. */
  async hello(): Promise<Identity> {
    try {
      if (this.transport.rings.ready) return await new Board(this.transport).hello();
    } catch (error) {
      if (!(error instanceof BoardError)) throw error;
    }
    throw new BoardError(
      "The PRUs do not answer, or their firmware is of another cellrig. Check the rig, as a latched fault would not show, and run `cellrig flash KERNEL --board beaglebone --clear-fault`.",
    );
  }
}

/** For a run. After a reboot it starts what was last flashed. */
export async function openBeagleBone(run: { kernel: Kernel; rig: Rig; cells: unknown[] }): Promise<RingTransport> {
  const { kernel, rig, cells } = run;
  if (rig.kind !== "boost") {
    throw new InputError(`--board: a BeagleBone drives only a boost rig, and this is a ${rig.kind} rig. Use a Pico.`);
  }
  if (cells.length > MOST_CELLS) {
    throw new InputError(
      `--cells: a BeagleBone Black's header has 7 analog inputs, which serve ${MOST_CELLS} cells at most, with the current and a temperature. Use fewer cells.`,
    );
  }
  const board = await BeagleBone.take();
  try {
    if (!board.hasStarted && board.cores.areInstalled) await board.restart();
    if (board.hasStarted && (await board.hello()).kernelHash === kernel.hash) return board.transport;
    throw new InputError(
      `The BeagleBone does not hold this version of the kernel ${kernel.name}. Run \`cellrig flash KERNEL --board beaglebone\` with it, or with its .elf file.`,
    );
  } catch (error) {
    await board.transport.close();
    throw error;
  }
}
