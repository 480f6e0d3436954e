// The host's end of the two byte rings in a BeagleBone's shared RAM.
import { READY, READY_AT, type RingLayout, TO_BOARD, TO_HOST } from "../../formats/pru/pru-memory.ts";

/** The shared RAM, by offset. Accesses take effect in order, and a word moves in one piece. */
export interface SharedMemory {
  readWord(offset: number): number;
  writeWord(offset: number, word: number): void;
  read(offset: number, length: number): Uint8Array;
  write(offset: number, bytes: Uint8Array): void;
}

/** Memory of this process: a simulator's, or a test's. */
export function sharedMemoryIn(ram: Uint8Array): SharedMemory {
  const view = new DataView(ram.buffer, ram.byteOffset, ram.length);
  return {
    readWord: (offset) => view.getUint32(offset, true),
    writeWord: (offset, word) => view.setUint32(offset, word, true),
    read: (offset, length) => ram.subarray(offset, offset + length),
    write: (offset, bytes) => ram.set(bytes, offset),
  };
}

/** It keeps no state, so a host may come and go. Whatever the memory holds, it stays inside the rings. */
export class Rings {
  /** A test gives the layouts the other way round, to stand in for the board. */
  constructor(
    readonly memory: SharedMemory,
    readonly outgoing: RingLayout = TO_BOARD,
    readonly incoming: RingLayout = TO_HOST,
  ) {}

  /** Whether the firmware has started since READY_AT was last cleared. The word outlasts a halt. */
  get ready(): boolean {
    return this.memory.readWord(READY_AT) === READY;
  }

  get waitingBytes(): number {
    return this.#state(this.incoming).used;
  }

  /** Returns how many of the bytes there was room for. */
  send(bytes: Uint8Array): number {
    const { memory, outgoing: ring } = this;
    const { head, used } = this.#state(ring);
    const count = Math.min(bytes.length, ring.bytes - 1 - used);
    if (count === 0) return 0;
    const first = Math.min(count, ring.bytes - head);
    memory.write(ring.data + head, bytes.subarray(0, first));
    if (count > first) memory.write(ring.data, bytes.subarray(first, count));
    memory.writeWord(ring.head, (head + count) % ring.bytes);
    return count;
  }

  receive(mostBytes = Infinity): Uint8Array {
    const { memory, incoming: ring } = this;
    const { tail, used } = this.#state(ring);
    const bytes = new Uint8Array(Math.min(used, mostBytes));
    if (bytes.length === 0) return bytes;
    const first = Math.min(bytes.length, ring.bytes - tail);
    bytes.set(memory.read(ring.data + tail, first));
    if (bytes.length > first) bytes.set(memory.read(ring.data, bytes.length - first), first);
    memory.writeWord(ring.tail, (tail + bytes.length) % ring.bytes);
    return bytes;
  }

  #state(ring: RingLayout): { head: number; tail: number; used: number } {
    const head = this.memory.readWord(ring.head) % ring.bytes;
    const tail = this.memory.readWord(ring.tail) % ring.bytes;
    return { head, tail, used: (head - tail + ring.bytes) % ring.bytes };
  }
}
