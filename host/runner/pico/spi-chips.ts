// The MCP4921 and the MAX31855 as their buses see them.

import { hex } from "../hex.ts";
import type { SpiChip } from "./buses.ts";
import type { Alarm, Clock } from "./clock.ts";
import { violation } from "./violation.ts";

/** Of the top four bits: the write goes to DAC A, at a gain of 1, and leaves it on. The reference's buffer is free. */
const [COMMAND_BITS, WRITE] = [0xb000, 0x3000];

/** With LDAC at ground. */
export class Mcp4921 implements SpiChip {
  readonly fastest_Hz = 20e6;
  #word = 0;
  #bits = 0;

  constructor(readonly onCode: (code: number) => void) {}

  select(selected: boolean): void {
    if (!selected && this.#bits > 0) {
      if (this.#bits !== 16) violation(`an MCP4921 was sent ${this.#bits} bits, and takes 16`);
      if ((this.#word & COMMAND_BITS) !== WRITE) violation(`an MCP4921 was sent ${hex(this.#word)}, no plain write`);
      this.onCode(this.#word & 0xfff);
    }
    [this.#word, this.#bits] = [0, 0];
  }

  exchange(word: number, bits: number): undefined {
    this.#word = (this.#word << bits) | word;
    this.#bits += bits;
  }
}

/** The longest that a conversion takes. */
const CONVERSION_NS = 100e6;

/** It converts over and over while it is not selected. Selecting it drops the conversion under way. */
export class Max31855 implements SpiChip {
  readonly fastest_Hz = 5e6;
  #result = 0;
  #converting: number;
  #sent = 0;
  readonly #done: Alarm;

  /** `convert` gives the 32 bits for the temperatures as they are now. */
  constructor(
    clock: Clock,
    readonly convert: () => number,
  ) {
    this.#done = clock.createAlarm(() => {
      this.#result = this.#converting;
      this.select(false);
    });
    this.#converting = convert();
    this.#done.schedule(CONVERSION_NS);
  }

  select(selected: boolean): void {
    this.#sent = 0;
    this.#done.cancel();
    if (selected) return;
    this.#converting = this.convert();
    this.#done.schedule(CONVERSION_NS);
  }

  exchange(_word: number, bits: number): number {
    const word = (this.#result << this.#sent) >>> (32 - bits);
    this.#sent += bits;
    return this.#sent <= 32 ? word : violation("more than 32 bits were read from the MAX31855");
  }
}
