// The rings in shared RAM as a Transport. The firmware raises no interrupt, so they are polled.
import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import { LinkLost } from "../board.ts";
import type { Transport } from "../transport.ts";
import type { Rings } from "./ring.ts";
import { BEAGLEBONE } from "./system.ts";

/** The ring to the host holds five times what a serial line carries in this time. */
const POLL_S = 0.004;
/** After this much silence, remoteproc is asked whether the cores still run. */
const SILENCE_S = 0.5;
/** Bytes beyond this are dropped, as a UART would drop them. The link sends them again. */
const MOST_QUEUED_BYTES = 4096;

export class RingTransport implements Transport {
  readonly name = BEAGLEBONE;
  #outgoing = Buffer.alloc(0);
  #alive_s = this.now_s();
  #isClosed = false;

  constructor(
    readonly rings: Rings,
    readonly isRunning: () => boolean,
    readonly release: () => void,
  ) {
    // What the last host left unread.
    rings.receive();
  }

  async exchange(bytes: Uint8Array, wait_s: number): Promise<Uint8Array> {
    if (this.#outgoing.length < MOST_QUEUED_BYTES) this.#outgoing = Buffer.concat([this.#outgoing, bytes]);
    const end_s = this.now_s() + wait_s;
    // So that signals get through to a caller that never waits.
    await nextTurn();
    for (;;) {
      if (this.#isClosed) throw new LinkLost("The link to the PRUs is closed.");
      this.#outgoing = this.#outgoing.subarray(this.rings.send(this.#outgoing));
      const arrived = this.rings.receive();
      const now_s = this.now_s();
      if (arrived.length > 0) this.#alive_s = now_s;
      else if (now_s - this.#alive_s > SILENCE_S) this.#checkCores(now_s);
      if (arrived.length > 0 || now_s >= end_s) return arrived;
      await sleep(1000 * Math.min(POLL_S, end_s - now_s));
    }
  }

  now_s(): number {
    return performance.now() / 1000;
  }

  /** The cores run on, and keep any latched fault. */
  async close(): Promise<void> {
    if (!this.#isClosed) this.release();
    this.#isClosed = true;
  }

  #checkCores(now_s: number): void {
    this.#alive_s = now_s;
    if (this.isRunning()) return;
    throw new LinkLost("Something else stopped the PRUs, which opens the disconnect. `dmesg | tail` shows when.");
  }
}
