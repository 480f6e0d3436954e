import { crc32 } from "node:zlib";
import fc from "fast-check";
import { uniformInt } from "pure-rand/distribution/uniformInt";
import { xoroshiro128plus } from "pure-rand/generator/xoroshiro128plus";
import { describe, expect, it } from "vitest";
import { Command, Fault, Packet, Refusal } from "../../../assembly/firmware/protocol.ts";
import { PARAMETERS_AT, REQUEST_AT, TELEMETRY_AT } from "../../../assembly/sdk/abi.ts";
import { loadImage } from "../../../host/experiments/put-kernel.ts";
import { encodePacket, PacketDecoder, packWords } from "../../../host/link/framing.ts";
import { decodeIdentity } from "../../../host/link/identity.ts";
import { RecordDecoder } from "../../../host/link/records.ts";
import { simulate } from "../../../host/runner/simulate.ts";
import { simulationSpec } from "../../rigs.ts";
import { LEASE_FRAMES, ScriptedBoard } from "./scripted-board.ts";

/** Corrupts, drops or doubles one byte in `oneIn`, and now and then loses a whole burst. */
function badLine(seed: number, oneIn: number) {
  const random = xoroshiro128plus(seed);
  const harm = (byte: number) => [[byte ^ uniformInt(random, 1, 255)], [], [byte, byte]][uniformInt(random, 0, 2)]!;
  return (bytes: number[]) =>
    uniformInt(random, 1, 50) === 1
      ? []
      : bytes.flatMap((byte) => (uniformInt(random, 1, oneIn) === 1 ? harm(byte) : [byte]));
}

function expectWholeRows(records: any[]) {
  const rows = records.filter((record) => record.kind === "row");
  expect(rows.slice(1).map((row) => row.frame - row.frames)).toEqual(rows.slice(0, -1).map((row) => row.frame));
  return rows;
}

describe("on a bad line", () => {
  it.each([
    [1, 1000],
    [2, 1000],
    [3, 300],
    [4, 300],
  ])("nothing is lost or repeated, across both wraps (seed %i, one byte in %i)", async (seed, oneIn) => {
    const rig = new ScriptedBoard();
    rig.line = badLine(seed, oneIn);
    let published = 0;
    let sent = 0;
    const applied: number[] = [];
    rig.step = () => {
      const parameter = rig.kernelMemory[PARAMETERS_AT / 4]!;
      if (parameter) applied.push(parameter);
      rig.poke(PARAMETERS_AT, 0);
      if (rig.frames % 2000 !== 0) return;
      // Bytes that the framing must escape.
      for (const [index, word] of [++published, 0xc0dbc0db, 0xdcdddbdb].entries())
        rig.poke(TELEMETRY_AT + 4 * index, word);
      rig.poke(REQUEST_AT, 100);
    };
    await rig.configure();
    await rig.board.command(Command.Arm);
    while (rig.frames < 300_000) await rig.board.command(Command.Parameters, 0, [++sent]);
    expect((await rig.status()).fault).toBe(Fault.None);

    const counting = (length: number) => Array.from({ length }, (_, index) => index + 1);
    const telemetry = rig.records.filter((record) => record.kind === "telemetry");
    expect(telemetry.map(({ bytes }) => bytes.readUInt32LE(0))).toEqual(counting(published));
    expect(telemetry.every(({ bytes }) => bytes.toString("hex", 4, 12) === "dbc0dbc0dbdbdddc")).toBe(true);
    expect(applied).toEqual(counting(sent));
    const rows = expectWholeRows(rig.records);
    expect(rows[0].frame).toBeLessThan(2 ** 32);
    expect(rows.at(-1).frame).toBeGreaterThan(2 ** 32);
  });
});

it("keeps every frame's charge, and counts skipped telemetry, while the host is silent", async () => {
  const rig = await ScriptedBoard.armed(300);
  let published = 0;
  rig.step = () => {
    if (rig.frames % 1000 !== 0) return;
    published++;
    rig.poke(REQUEST_AT, 200);
  };
  rig.run(80_000);
  while (rig.frames < 100_000) await rig.board.poll();
  await rig.status();
  expect(Math.max(...expectWholeRows(rig.records).map((row) => row.frames))).toBeGreaterThan(10_000);
  const telemetry = rig.records.filter((record) => record.kind === "telemetry");
  expect(telemetry.length).toBeLessThan(published);
  expect(telemetry.reduce((sum, { skipped }) => sum + 1 + skipped, 0)).toBe(published);
});

it("is not kept alive by garbage, by its own echo or by another session", async () => {
  const rig = await ScriptedBoard.armed();
  const stranger = encodePacket({
    kind: Packet.Poll,
    epoch: 0,
    sequence: 0,
    session: 99,
    offset: 0,
    payload: Buffer.alloc(0),
  });
  for (const garbage of fc.sample(fc.uint8Array({ maxLength: 400, size: "max" }), { seed: 3, numRuns: 100 })) {
    for (const byte of [...garbage, ...stranger]) rig.firmware.receive(byte);
    while (rig.firmware.hasOutput()) rig.firmware.receive(rig.firmware.transmit());
    rig.run(Math.ceil(LEASE_FRAMES / 100));
  }
  expect(rig.connected).toBe(false);
});

it("captures raw codes at the stride asked for", async () => {
  const rig = await ScriptedBoard.armed();
  rig.dither = 63;
  await rig.board.command(Command.Capture, 2, [512, 3]);
  while (rig.frames < 20_000) await rig.board.poll();
  const codes = rig.records.flatMap((record) => record.codes ?? []);
  expect(codes).toEqual(Array.from({ length: 1024 }, (_, index) => 2000 + ((codes[0] - 2000 + 3 * (index >> 1)) & 63)));
});

describe("loading", () => {
  it("agrees with Node's SHA-256 at every length round a block's end", async () => {
    const rig = new ScriptedBoard();
    await rig.board.open();
    for (const length of [1, 2, 3, 4, 54, 55, 56, 57, 63, 64, 65, 119, 120, 124, 125, 1000]) {
      const [image] = fc.sample(fc.uint8Array({ minLength: length, maxLength: length }), { seed: length, numRuns: 1 });
      await loadImage(rig.board, image!);
      expect([...rig.image.subarray(0, length)]).toEqual([...image!]);
    }
  });

  it("installs nothing whose hash is wrong, and nothing while armed", async () => {
    const rig = await ScriptedBoard.armed();
    expect((await rig.board.command(Command.LoadBegin, 0, [8])).refusal).toBe(Refusal.WrongMode);
    await rig.status();
    await rig.board.open();
    await rig.board.command(Command.LoadBegin, 0, [8]);
    await rig.board.command(Command.LoadData, 0, [1, 2]);
    expect((await rig.board.command(Command.LoadEnd, 0, Array(8).fill(5))).refusal).toBe(Refusal.BadImage);
    expect(rig.installed).toBe(false);
  });
});

describe("the host's decoders", () => {
  const u32 = fc.nat(2 ** 32 - 1);
  const payload = fc.array(fc.oneof(u32, fc.constant(0xc0dbdcdd)), { maxLength: 32 }).map(packWords);
  const packet = fc.record({
    kind: fc.nat(255),
    epoch: fc.nat(255),
    sequence: fc.nat(65535),
    session: u32,
    offset: u32,
    payload,
  });
  const garbage = fc.uint8Array({ maxLength: 300, size: "max" });

  it("frame a packet as the manual says", () => {
    const body = Buffer.from("01020300040000000500000006000000", "hex");
    const fields = { kind: 1, epoch: 2, sequence: 3, session: 4, offset: 5, payload: packWords([6]) };
    expect([...encodePacket(fields)]).toEqual([0xc0, ...body, ...packWords([crc32(body)]), 0xc0]);
  });

  it("find a packet after any garbage, however the bytes are cut", () => {
    const property = fc.property(garbage, packet, fc.nat(200), (before, sent, cut) => {
      const decoder = new PacketDecoder();
      const bytes = Buffer.concat([before, encodePacket(sent)]);
      const found = [...decoder.push(bytes.subarray(0, cut)), ...decoder.push(bytes.subarray(cut))];
      expect(found.filter((each) => each !== "damaged")).toEqual([{ ...sent }]);
    });
    fc.assert(property, { seed: 4 });
  });

  it("never take a packet with a changed byte for another", () => {
    const property = fc.property(packet, fc.nat(), fc.integer({ min: 1, max: 255 }), (sent, at, flip) => {
      const bytes = encodePacket(sent);
      bytes[at % bytes.length]! ^= flip;
      for (const found of new PacketDecoder().push(bytes)) if (found !== "damaged") expect(found).toEqual({ ...sent });
    });
    fc.assert(property, { seed: 5, numRuns: 500 });
  });

  it("read any bytes as records or an identity without crashing", () => {
    const record = fc
      .tuple(fc.nat(6), fc.array(u32, { maxLength: 12 }))
      .map(([kind, words]) => packWords([kind | ((8 + 4 * words.length) << 16), 7, ...words]));
    const property = fc.property(fc.array(record), garbage, (records, bytes) => {
      expect(new RecordDecoder().push(Buffer.concat(records)).length).toBeLessThanOrEqual(records.length);
      expect(new RecordDecoder().push(Buffer.from(bytes)).length).toBeLessThanOrEqual(bytes.length / 8);
      expect(() => decodeIdentity(Buffer.from(bytes), "a port")).toThrow("not a cellrig board");
    });
    fc.assert(property, { seed: 6 });
  });
});

it("is held to 921600 baud by the simulated line", async () => {
  const simulation = simulate(await simulationSpec());
  const hello = encodePacket({
    kind: Packet.Hello,
    epoch: 0,
    sequence: 0,
    session: 0,
    offset: 0,
    payload: Buffer.alloc(0),
  });
  const flood = Buffer.concat(Array(5000).fill(hello));
  const { bytes, now_s } = simulation.exchange(flood, 10);
  expect(now_s).toBeGreaterThan(flood.length / 92160);
  expect(bytes.length / now_s).toBeLessThanOrEqual(92160);
  expect(bytes.length / now_s).toBeGreaterThan(90000);
});
