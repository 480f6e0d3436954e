import { uniformInt } from "pure-rand/distribution/uniformInt";
import { xoroshiro128plus } from "pure-rand/generator/xoroshiro128plus";
import { BAUD } from "../../assembly/firmware/protocol.ts";
import type { Machine } from "./machine.ts";

/** A start bit, eight data bits and a stop bit. */
const BYTES_PER_S = BAUD / 10;

/** The serial line between the host and a simulated board: it carries no more than its baud rate allows. */
export class Wire {
  /** One byte in this many is corrupted, in each direction; 0 for none. */
  corruptOneIn = 0;
  /** While cut, bytes are sent and never arrive. */
  cut = false;
  readonly #machine: Machine;
  readonly #random: ReturnType<typeof xoroshiro128plus>;
  #toBoard: number[] = [];
  #toHost: number[] = [];
  /** The part of a byte's time that is left over from the last slice. */
  #credit = 0;

  constructor(machine: Machine, seed: number) {
    this.#machine = machine;
    this.#random = xoroshiro128plus(seed);
  }

  get busy(): boolean {
    return this.#toBoard.length > 0 || this.#machine.hasOutput();
  }

  /** Sent by the host, and not yet at the board. */
  get waitingBytes(): number {
    return this.#toBoard.length;
  }

  get arrivedBytes(): number {
    return this.#toHost.length;
  }

  send(bytes: Uint8Array): void {
    for (const byte of bytes) this.#toBoard.push(byte);
  }

  takeArrivals(): Uint8Array {
    return new Uint8Array(this.#toHost.splice(0));
  }

  /** Moves the bytes that fit in a slice of time through which the line was busy. */
  carry(slice_s: number): void {
    this.#credit += slice_s * BYTES_PER_S;
    const count = Math.floor(this.#credit);
    this.#credit -= count;
    // The board's bytes go first, so that no answer leaves in the slice that brought the question.
    for (let sent = 0; sent < count; sent++) {
      const byte = this.#machine.transmit();
      if (byte < 0) break;
      if (!this.cut) this.#toHost.push(this.#disturb(byte));
    }
    for (const byte of this.#toBoard.splice(0, count)) {
      if (!this.cut) this.#machine.receive(this.#disturb(byte));
    }
  }

  #disturb(byte: number): number {
    const hit = this.corruptOneIn > 0 && uniformInt(this.#random, 1, this.corruptOneIn) === 1;
    return hit ? byte ^ uniformInt(this.#random, 1, 255) : byte;
  }
}
