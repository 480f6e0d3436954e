import fc from "fast-check";
import { expect, it } from "vitest";
import { LINK_BYTES, TO_BOARD, TO_HOST } from "../../../../host/formats/pru/pru-memory.ts";
import { Rings, sharedMemoryIn } from "../../../../host/link/beaglebone/ring.ts";

it("carries bytes as a queue of its size would, lap after lap", () => {
  const turn = fc.tuple(fc.nat(1500), fc.nat(1500));
  const property = fc.property(fc.array(turn, { minLength: 5 }), (turns) => {
    const memory = sharedMemoryIn(new Uint8Array(LINK_BYTES));
    const [host, board] = [new Rings(memory), new Rings(memory, TO_HOST, TO_BOARD)];
    const queue: number[] = [];
    for (const [offered, wanted] of turns) {
      const bytes = Uint8Array.from({ length: offered }, (_, index) => index * 7 + wanted);
      const fitting = bytes.subarray(0, TO_BOARD.bytes - 1 - queue.length);
      expect(host.send(bytes)).toBe(fitting.length);
      queue.push(...fitting);
      expect([board.waitingBytes, host.waitingBytes]).toEqual([queue.length, 0]);
      expect(Buffer.from(queue.splice(0, wanted)).equals(board.receive(wanted))).toBe(true);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});

it("writes only its own ring and indexes, whatever the indexes hold", () => {
  const property = fc.property(fc.uint8Array({ minLength: 20, maxLength: 20 }), (header) => {
    const ram = new Uint8Array(LINK_BYTES);
    ram.set(header);
    const host = new Rings(sharedMemoryIn(ram));
    host.send(new Uint8Array(3000).fill(1));
    expect(host.receive().includes(1)).toBe(false);
    expect([ram.subarray(20, TO_BOARD.data).includes(1), ram.subarray(TO_HOST.data).includes(1)]).toEqual([
      false,
      false,
    ]);
  });
  fc.assert(property, { seed: 1 });
});
