// A kernel image on rp2040js's core alone, with no firmware: for counting a step's cycles and comparing its memory.
import { Chip, RAM_AT } from "../../host/runner/pico/chip.ts";
import { AFTER_FLASHING } from "../../host/runner/pico/timers.ts";

/** As in boards/pico/memory.ld and boards/runtime/kernel-image.h. */
export const [STACK_TOP, KERNEL_MEMORY, KERNEL_SLOT] = [0x2000_9000, 0x2001_8000, 0x2002_0000];
export const [START_AT, STEP_AT] = [12, 16];
const [RETURN, TRAP_HANDLER] = [0x100, 0x200];

export class BareKernel {
  readonly #chip = new Chip(Buffer.alloc(0), Buffer.alloc(0), AFTER_FLASHING);
  readonly memory: Buffer;

  constructor(image: Uint8Array, memory_bytes: number) {
    const { sram } = this.#chip;
    sram.set(image, KERNEL_SLOT - RAM_AT);
    this.memory = Buffer.from(sram.buffer, KERNEL_MEMORY - RAM_AT, memory_bytes);
    this.#call(START_AT);
  }

  /** `trap` is a Trap of the link protocol. */
  step(): { cycles: number; trap?: number } {
    return this.#call(STEP_AT);
  }

  #call(entry: number): { cycles: number; trap?: number } {
    const { core } = this.#chip;
    core.PC = this.#chip.readUint32(KERNEL_SLOT + entry) & ~1;
    [core.SP, core.LR, core.registers[0]] = [STACK_TOP, RETURN | 1, TRAP_HANDLER | 1];
    let cycles = 0;
    while (core.PC > TRAP_HANDLER) cycles += core.executeInstruction();
    return core.PC === RETURN ? { cycles } : { cycles, trap: core.registers[0] };
  }
}
