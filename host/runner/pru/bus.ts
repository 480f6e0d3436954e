// All that a PRU reaches beyond its RAM. Any other address, or width, stops the simulation.
import { hex } from "../hex.ts";
import { violation } from "./violation.ts";

/** Times are in cycles of the PRU. */
export interface Register {
  /** Four unless given. */
  bytes?: number;
  read?(now: number): number;
  write?(value: number, now: number): void;
  /** After a read: until when more reads would give the same. It only spares the simulation their cost. */
  steadyUntil?(): number;
}

export type Registers = Record<number, Register>;

/**
 * The cycles of a read, from TI's "AM335x PRU Read Latencies". They are best cases: beyond the subsystem a read also
 * waits for other traffic. The timer is not in that table, and gets the slowest figure within the subsystem.
 */
export const READ_CYCLES = { ctrl: 4, cfg: 3, ecap: 4, iep: 14, adc: 42, pwmss: 38, controlModule: 41 };

const SUBSYSTEM_END = 0x8_0000;

export class Bus {
  /** The port to the rest of the chip. */
  isOpen = false;
  readonly #registers = new Map<number, Register & { readCycles: number }>();

  /** `catchUp` brings the models up to a cycle, before an access in it. */
  constructor(readonly catchUp: (now: number) => void) {}

  add(base: number, readCycles: number, registers: Registers): void {
    for (const [offset, { bytes = 4, read, write, steadyUntil }] of Object.entries(registers)) {
      this.#registers.set((base + Number(offset)) | 0, { bytes, read, write, steadyUntil, readCycles });
    }
  }

  find(address: number, bytes: number, now: number): Register & { readCycles: number } {
    const register = this.#registers.get(address | 0);
    if (register?.bytes !== bytes) violation(`there is no register of ${bytes} bytes at ${hex(address)}`);
    if (address >= SUBSYSTEM_END && !this.isOpen) violation(`${hex(address)} was used with the OCP port in standby`);
    this.catchUp(now);
    return register;
  }
}

/** For a register that is modelled with some values only. */
export function only(name: string, value: number, ...modelled: number[]): void {
  if (!modelled.includes(value)) violation(`${name} = ${hex(value)} is not modelled`);
}
