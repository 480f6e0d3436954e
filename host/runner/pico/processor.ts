// The inner loop: rp2040js's core until the next alarm, with sleep skipped.

import { hex } from "../hex.ts";
import type { Chip } from "./chip.ts";
import { violation } from "./violation.ts";

const HARD_FAULT = 3;
/** rp2040js charges nothing for an exception. A Cortex-M0+ takes 15 cycles to enter one, and about as many to leave. */
const EXCEPTION_CYCLES = 15;

/** rp2040js ignores the lowest bit of an address that it jumps to. A Cortex-M0+ faults without it. */
function checkThumb(address: number): void {
  if (!(address & 1)) violation(`a jump to ${hex(address)} lacks the Thumb bit`);
}

export class Processor {
  #halted = false;
  #owedCycles = 0;

  constructor(readonly chip: Chip) {
    const { core, clock } = chip;
    const [enter, leave] = [core.exceptionEntry.bind(core), core.exceptionReturn.bind(core)];
    core.exceptionEntry = (exception) => {
      enter(exception);
      checkThumb(core.PC);
      core.PC &= ~1;
      this.#owedCycles += EXCEPTION_CYCLES;
    };
    core.exceptionReturn = (code) => {
      leave(code);
      clock.nanos += (EXCEPTION_CYCLES * 1e9) / chip.clkSys;
    };
    const exchange = core.BXWritePC.bind(core);
    core.BXWritePC = (address) => {
      checkThumb(address);
      exchange(address);
    };
    core.blTaken = (_, byRegister) => {
      if (byRegister) checkThumb(core.registers[(chip.readUint16(core.LR - 3) >> 3) & 15] ?? 0);
    };
    // An undefined instruction, or a breakpoint with no debugger.
    chip.onBreak = () => core.exceptionEntry(HARD_FAULT);
  }

  /** Makes `run` return. Call it from an alarm or a pin's listener. */
  halt(): void {
    this.#halted = true;
  }

  run(): void {
    const { chip } = this;
    const { core, clock } = chip;
    for (this.#halted = false; !this.#halted; clock.catchUp()) {
      if (core.interruptsUpdated && core.checkForInterrupts()) core.waiting = false;
      if (core.waiting) {
        if (clock.due_ns === Infinity) violation("the core sleeps, and nothing can wake it");
        clock.nanos = clock.due_ns;
        continue;
      }
      const cycle_ns = 1e9 / chip.clkSys;
      clock.nanos += this.#owedCycles * cycle_ns;
      this.#owedCycles = 0;
      while (clock.nanos < clock.due_ns && !core.waiting && !this.#halted) {
        const cycles = core.executeInstruction();
        clock.nanos += cycles * cycle_ns;
      }
    }
  }
}
