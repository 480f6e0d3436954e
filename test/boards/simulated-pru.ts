import { LINK_BYTES, PRU_DATA_BYTES, type SimulatedPru } from "../../host/formats/pru/pru-memory.ts";
import { Bus } from "../../host/runner/pru/bus.ts";
import { Cores } from "../../host/runner/pru/cores.ts";
import { PruMachine } from "../../host/runner/pru/machine.ts";
import { addSubsystem } from "../../host/runner/pru/subsystem.ts";
import type { CoreSizes } from "../../host/toolchain/pru/build.ts";
import { findPruCompiler } from "../../host/toolchain/pru/gcc.ts";
import { pruSimulatorProblem } from "../../host/toolchain/pru/simulator.ts";
import { fullCell } from "../rigs.ts";
import { ID, watchedBoard } from "./watched-board.ts";

export const hasPruTools = async () => (await findPruCompiler()) !== undefined && !(await pruSimulatorProblem());

export function simulatedPru(images: SimulatedPru, cells = 1) {
  const changes = { cells: Array(cells).fill(fullCell()), socs: Array(cells).fill(0.8) };
  return watchedBoard(changes, (plant) => new PruMachine(images, ID, plant, Math.min(cells + 2, 8)));
}

/** From how much of a core's data RAM, above what its file fills, still holds what it did at power-up. */
export function usedStackBytes(data: Uint8Array, { data_bytes, stack_bytes }: CoreSizes) {
  const touched = data.findIndex((byte, at) => at >= data_bytes - stack_bytes && byte !== 0xa5);
  return touched < 0 ? 0 : PRU_DATA_BYTES - touched;
}

/** As in boards/beaglebone/kernel-core.h. */
const [TURN_FIRMWARE, TURN_KERNEL, TURN_TRAP] = [0, 1, 2];

/** A kernel's program on PRU 1, with this in the firmware's place. */
export class BarePru {
  readonly cores: Cores;
  readonly memory: Buffer;
  readonly #bus = new Bus(() => {});

  constructor(simulator: Uint8Array, elf: Uint8Array, memory_bytes: number) {
    this.cores = new Cores(simulator);
    addSubsystem(this.#bus, this.cores, ID);
    this.cores.boot(1, elf);
    const data = this.cores.data(1);
    this.memory = Buffer.from(data.buffer, data.byteOffset, memory_bytes);
    this.#takeTurn();
  }

  step() {
    const turn = this.#takeTurn();
    if (turn === TURN_FIRMWARE) return {};
    // Only a reset gets past a trap, and the comparison goes on from the memory as the trap left it.
    const memory = Buffer.from(this.cores.data(1));
    this.cores.reset(1, 0);
    this.cores.enable(1, true);
    this.#takeTurn();
    this.cores.data(1).set(memory);
    return { trap: turn - TURN_TRAP };
  }

  #takeTurn() {
    const { cores } = this;
    cores.shared[LINK_BYTES] = TURN_KERNEL;
    while (cores.shared[LINK_BYTES] === TURN_KERNEL) cores.step(cores.now + 500, this.#bus);
    return cores.shared[LINK_BYTES]!;
  }
}
