// Every search here is of pseudo-terminals that the test has made.
import { closeSync, constants, openSync, rmSync, symlinkSync } from "node:fs";
import { delimiter, join } from "node:path";
import { describe, expect, it, vi } from "vitest";
import { MAGIC, PROTOCOL_VERSION } from "../../../assembly/firmware/protocol.ts";
import { ABI_VERSION } from "../../../assembly/sdk/abi.ts";
import { openBoard } from "../../../host/link/find-board.ts";
import { packWords } from "../../../host/link/framing.ts";
import { encodeDescription } from "../../../host/link/identity.ts";
import { portsToSearch } from "../../../host/link/ports.ts";
import { SerialTransport } from "../../../host/link/serial.ts";
import { scratch } from "../../cli.ts";
import { hasSocat, ptyPair } from "../../pty.ts";
import { answering, device, identityPacket } from "./device.ts";

let count = 0;
const newId = () => `e66000000000ab${(++count).toString(16).padStart(2, "0")}`;

async function board(id = newId()) {
  const facts = { kind: "pico", id, clock_Hz: 1, adcCodes: 1, spacing_s: 0, wirings: 1, kernelHash: "0".repeat(64) };
  const payload = Buffer.concat([
    packWords([MAGIC, PROTOCOL_VERSION | (ABI_VERSION << 16), 0, 0]),
    encodeDescription(facts),
  ]);
  return Object.assign(await answering(() => identityPacket(payload)), { id });
}

async function portOf(id: string, ports: { path: string }[]) {
  const transport = await openBoard(
    id,
    ports.map(({ path }) => path),
  );
  await transport.close();
  return transport.name;
}

describe.skipIf(!hasSocat)("a board's id (needs socat)", () => {
  it("finds each of many boards in one scan, in either letter case", async () => {
    const boards = await Promise.all([board(), board(), board(), board()]);
    const open = vi.spyOn(SerialTransport, "open");
    const found = await Promise.all(boards.map(({ id }) => portOf(id.toUpperCase(), boards)));
    expect(found).toEqual(boards.map(({ path }) => path));
    // Once by the scan, and once by its user.
    expect(open).toHaveBeenCalledTimes(2 * boards.length);
    open.mockRestore();
  });

  it("touches no other port for a board that has kept its own, and follows one that has moved", async () => {
    const [wanted, other] = await Promise.all([board(), board()]);
    await portOf(wanted.id, [wanted, other]);
    const heard = other.heardBytes;
    await portOf(wanted.id, [wanted, other]);
    expect(other.heardBytes).toBe(heard);
    const moved = await board(wanted.id);
    // Its old name now belongs to another board, as after a hub has restarted.
    rmSync(wanted.path);
    symlinkSync(other.path, wanted.path);
    expect(await portOf(wanted.id, [wanted, moved])).toBe(moved.path);
  });

  it.skipIf(process.platform !== "linux")("writes nothing to a port in use, or to a device that talks", async () => {
    const [held, talker] = await Promise.all([board(), device(() => Buffer.from("$GPGGA,1\r\n"), 0.01)]);
    const fd = openSync(held.path, constants.O_RDWR | constants.O_NOCTTY);
    const failure = await portOf(held.id, [held, talker]).catch((error) => error.message);
    closeSync(fd);
    expect(failure).toContain(`${held.path} is in use`);
    expect(failure).toContain(`${talker.path} is another device`);
    expect([held.heardBytes, talker.heardBytes]).toEqual([0, 0]);
  });

  it("hears a device that talks, though the host stalls for longer than it listens", async () => {
    const talker = await device(() => Buffer.from("$GPGGA,1\r\n"), 0.01);
    const { exchange } = SerialTransport.prototype;
    vi.spyOn(SerialTransport.prototype, "exchange").mockImplementation(function (this: SerialTransport, ...asked) {
      if (this.name !== talker.path) return exchange.apply(this, asked);
      vi.restoreAllMocks();
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 200);
      return Promise.resolve(new Uint8Array(0));
    });
    await expect(portOf(newId(), [talker])).rejects.toThrow("is another device");
    expect(talker.heardBytes).toBe(0);
  });

  it("refuses two boards with one id, and says what it found in place of a missing one", async () => {
    const first = await board();
    const twin = await board(first.id);
    await expect(portOf(first.id, [first, twin])).rejects.toThrow(/both have the id/);
    await expect(portOf(newId(), [first])).rejects.toThrow(`was not found: ${first.path} has the board ${first.id}`);
    await expect(portOf(newId(), [])).rejects.toThrow(/there is no port to search/);
  });

  it("searches the named ports alone, by pattern and once for each device", async () => {
    const folder = scratch();
    const [a, b] = await Promise.all([ptyPair(), ptyPair()]);
    for (const [name, { hostEnd }] of Object.entries({ "rig-1": a, "rig-2": b, "same-2": b }))
      symlinkSync(hostEnd, join(folder, name));
    expect(await portsToSearch([join(folder, "r*-*")])).toEqual([join(folder, "rig-1"), join(folder, "rig-2")]);
    expect(await portsToSearch([join(folder, "*2"), join(folder, "gone"), join(folder, "rig-1*1")])).toHaveLength(1);
    vi.stubEnv("CELLRIG_PORTS", [a.hostEnd, b.hostEnd].join(delimiter));
    expect(await portsToSearch(undefined)).toHaveLength(2);
    expect(await portsToSearch([a.hostEnd])).toEqual([a.hostEnd]);
    vi.unstubAllEnvs();
  });
});
