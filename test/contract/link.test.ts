// The link protocol, version 1. Boards in the field speak it, so nothing here may change: only add.
import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import * as protocol from "../../assembly/firmware/protocol.ts";
import { nameFault } from "../../host/experiments/faults.ts";
import * as pru from "../../host/formats/pru/pru-memory.ts";
import { Board } from "../../host/link/board.ts";
import { encodePacket, PacketDecoder, packWords } from "../../host/link/framing.ts";
import { decodeIdentity } from "../../host/link/identity.ts";
import { RecordDecoder } from "../../host/link/records.ts";
import { bootFirmware, frozen, numbersOf } from "./frozen.ts";

/**
 * Each exchange has the host's bytes and the fields that they hold, the frames that then pass and what happens in
 * them, and the board's bytes with what they say.
 */
const EXCHANGES: any[] = JSON.parse(frozen("link-frames.json").toString());
const bytesOf = (hex: string) => Buffer.from(hex.replaceAll(" ", ""), "hex");
const packetsOf = (hex: string): any[] => new PacketDecoder().push(bytesOf(hex));
const [IDENTITY] = packetsOf(EXCHANGES[0].board);

it("has these numbers", () => {
  expect(numbersOf(protocol)).toEqual({
    ...{ PROTOCOL_VERSION: 1, BAUD: 921600, MAGIC: 0x47495243 },
    ...{ END: 0xc0, ESCAPE: 0xdb, ESCAPED_END: 0xdc, ESCAPED_ESCAPE: 0xdd },
    ...{ HEADER_BYTES: 12, MAX_PAYLOAD_BYTES: 128, BOARD_WORDS: 17, CAPTURE_CODES: 1024 },
    Packet: { Hello: 1, Open: 2, Ack: 3, Poll: 4, Identity: 129, Data: 130 },
    Wiring: { Boost: 0, Linear: 1, Buck: 2 },
    Command: {
      ...{ Configure: 1, Limit: 2, Parameters: 3, Arm: 4, Stop: 5, ClearFault: 6, Capture: 7 },
      ...{ LoadBegin: 8, LoadData: 9, LoadEnd: 10 },
    },
    Record: { Status: 1, Row: 2, Telemetry: 3, Samples: 4 },
    Mode: { Unconfigured: 0, Ready: 1, Armed: 2, Ended: 3 },
    Refusal: {
      ...{ None: 0, Malformed: 1, WrongMode: 2, FaultLatched: 3, OutsideLimits: 4, Unsupported: 5 },
      ...{ NoKernel: 6, BadImage: 7 },
    },
    Fault: {
      ...{ None: 0, BelowLimit: 1, AboveLimit: 2, Jump: 3, Stuck: 4, Alarm: 5, Overrun: 6, Lease: 7, Output: 8 },
      ...{ KernelTrap: 9, KernelHang: 10, KernelFailed: 11, Watchdog: 12, Opposed: 13 },
    },
    Trap: { Other: 0, OutOfBounds: 1, Arithmetic: 2, Unreachable: 3 },
  });
});

it("names the faults 1 to 13, and one of a later firmware", () => {
  expect(Array.from({ length: 14 }, (_, index) => nameFault(index + 1).name)).toEqual([
    ...["limit", "limit", "sensor-fault", "stuck-sensor", "over-temperature", "overrun", "host-loss", "output-limit"],
    ...["kernel-trap", "kernel-hang", "kernel-failed", "watchdog", "opposed-outputs", "unknown"],
  ]);
});

it("has these rings in a BeagleBone's shared RAM", () => {
  expect(pru).toMatchObject({
    ...{ SHARED_PHYSICAL_AT: 0x4a310000, LINK_BYTES: 0x1000, READY_AT: 0, READY: 0x31555250 },
    TO_BOARD: { head: 4, tail: 8, data: 0x400, bytes: 0x400 },
    TO_HOST: { head: 12, tail: 16, data: 0x800, bytes: 0x800 },
  });
});

describe("the golden frames", () => {
  it.each(EXCHANGES)("are what the host writes and reads: $name", ({ host, fields, words, board, ...told }) => {
    const [kind, epoch, sequence, session, offset] = fields;
    const written = encodePacket({ kind, epoch, sequence, session, offset, payload: packWords(words) });
    expect(Buffer.from(written)).toEqual(bytesOf(host));
    const [packet = { payload: Buffer.alloc(0) }] = packetsOf(board);
    if (told.identity) return expect(decodeIdentity(packet.payload, "a port")).toEqual(told.identity);
    const records = new RecordDecoder(2 ** 32).push(packet.payload);
    const shown = records.map((each) => ("bytes" in each ? { ...each, bytes: each.bytes.toString("hex") } : each));
    expect(shown).toEqual(told.records);
  });

  it.each([
    ["the frozen firmware", frozen("firmware.wasm")],
    ["the Pico's firmware", readFileSync("dist/wasm/firmware.wasm")],
    ["the PRU's firmware", readFileSync("dist/wasm/pru-firmware.wasm")],
  ])("are what %s reads and writes", (_, wasm) => {
    let now: any;
    let closed = 0;
    const calls: unknown[][] = [];
    const noted =
      (name: string) =>
      (...values: unknown[]) =>
        calls.push([name, ...values]) > 0;
    const memory = new Int32Array(0x780 / 4);
    const board = {
      ...{ setup: noted("setup"), drive: noted("drive") },
      connect(to: number) {
        if (to !== closed) calls.push(["connect", to]);
        closed = to;
      },
      ...{ alarm: () => 0, fence: () => {}, acquire: () => 0 },
      input: (channel: number) => (now.codes ?? [1200, 2000])[channel],
    };
    const kernel = {
      restart: () => 1,
      peek: (address: number) => memory[address / 4],
      poke: (address: number, value: number) => (memory[address / 4] = value),
      // Proposes its second parameter, and has its first input and its third parameter as telemetry.
      step() {
        memory[0x10 / 4] = now.request ?? 0;
        memory[0x140 / 4] = memory[0x384 / 4]!;
        memory.set([memory[0x40 / 4]!, memory[0x388 / 4]!], 0x180 / 4);
      },
    };
    const description = () => IDENTITY.payload.subarray(16);
    const firmware = bootFirmware(wasm, board, kernel, description, ({ length }) => noted("installImage")(length));
    // A packet of a kind that it does not know comes before each, and changes nothing.
    const unknown = encodePacket({ ...IDENTITY, kind: 5, session: 0x01c0db02 });
    for (now of EXCHANGES) {
      for (const byte of [...unknown, ...bytesOf(now.host)]) firmware.receive(byte);
      for (let frame = 0; frame < now.frames; frame++) {
        firmware.control();
        firmware.record();
        firmware.frameEnded(now.late ?? 0, "late" in now);
      }
      const answer: number[] = [];
      while (firmware.hasOutput()) answer.push(firmware.transmit());
      expect(Buffer.from(answer).toString("hex"), now.name).toBe(bytesOf(now.board).toString("hex"));
      expect(calls.splice(0), now.name).toEqual(now.calls ?? []);
    }
  });
});

describe("a board of another version", () => {
  /** It answers every packet with one of an unknown kind, and then with this Identity. */
  function greet(payload: Buffer) {
    let time_s = 0;
    const answer = Buffer.concat([encodePacket({ ...IDENTITY, kind: 131 }), encodePacket({ ...IDENTITY, payload })]);
    return new Board({
      name: "COM3",
      now_s: () => (time_s += 0.01),
      exchange: async () => answer,
      close: async () => {},
    }).hello();
  }

  it.each([
    [2, 1, "Update cellrig, or put"],
    [1, 2, "Update cellrig, or put"],
    [0, 1, "Put"],
    [1, 0, "Put"],
  ])("gets one message for link %i and ABI %i, whatever follows them", async (link, abi, remedy) => {
    await expect(greet(packWords([0x47495243, link | (abi << 16)]))).rejects.toThrow(
      `The board on COM3 has link version ${link} and kernel ABI ${abi}; this cellrig has 1 and 1. ${remedy} this version's firmware on the board`,
    );
  });

  it("may add packets, and words to its Identity", async () => {
    expect(await greet(Buffer.concat([IDENTITY.payload, Buffer.alloc(44, 0xff)]))).toEqual(EXCHANGES[0].identity);
  });

  it("may add records, and words to a Status", () => {
    const unknown = [0x0010_0063, 7, 0xc0c0c0c0, 1];
    const status = [0x002c_0001, 8, 0x6303_6305, 1, 2, 3, 4, 5, 6, 0xffffffff, 0xffffffff];
    expect(new RecordDecoder().push(packWords([...unknown, ...status, 0x0010_0002, 9, 4, 40]))).toEqual([
      {
        ...{ kind: "status", frame: 8, command: 5, refusal: 99, mode: 3, fault: 99, detail: 1, code: 2 },
        ...{ seenFrame: 3, safeFrame: 4, overruns: 5, worstCycles: 6 },
      },
      { kind: "row", frame: 9, frames: 4, meanCodes: [10] },
    ]);
  });
});
