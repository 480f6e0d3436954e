// Ports that cannot be used, and devices that are not a board of this version.
import { chmodSync, readFileSync, realpathSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, it, vi } from "vitest";
import { MAGIC } from "../../../assembly/firmware/protocol.ts";
import { putKernel } from "../../../host/experiments/put-kernel.ts";
import { Board, LinkLost } from "../../../host/link/board.ts";
import { NOTHING, packWords } from "../../../host/link/framing.ts";
import type { Identity } from "../../../host/link/identity.ts";
import { SerialTransport } from "../../../host/link/serial.ts";
import { serve } from "../../../host/runner/serve.ts";
import { simulate } from "../../../host/runner/simulate.ts";
import { kernelFrom } from "../../../host/toolchain/kernel.ts";
import { cellrig, scratch } from "../../cli.ts";
import { fileWith } from "../../files.ts";
import { cellrigHere } from "../../in-process.ts";
import { hasSocat, ptyPair } from "../../pty.ts";
import { simulationSpec } from "../../rigs.ts";
import { steadyKernel } from "../../wat-kernel.ts";
import { answering, identityPacket } from "./device.ts";

const identity = (...words: number[]) => identityPacket(packWords(words));

async function hello(path: string) {
  const transport = await SerialTransport.open(path);
  return new Board(transport).hello().finally(() => transport.close());
}

describe("--board", () => {
  it("leaves a file or a folder alone, and names a missing port", async () => {
    const file = fileWith("precious");
    await expect(hello(file)).rejects.toThrow(/is a file, and not a serial port/);
    expect(readFileSync(file, "utf8")).toBe("precious");
    await expect(hello(scratch())).rejects.toThrow(/is a folder, and not a serial port/);
    await expect(hello(join(scratch(), "ttyUSB0"))).rejects.toThrow(/There is no port .*`cellrig boards`/);
  });

  it.each([
    [["eis", "--board", "simm"], /Did you mean sim\?/],
    [["eis", "--board", "./port", "--soc", "0.5"], /--soc .* is a port.*`cellrig emulate`/],
    [["calibrate", "--board", "./port", "--seed", "1"], /--seed .*`cellrig emulate`/],
    [["eis", "--board", "./port", "--inject", "overheat@1"], /--inject .*`cellrig emulate`/],
    [["emulate", "--board", "./port", "--port", "./port"], /not a simulated board/],
    [["flash", "eis", "--board", "sim"], /nothing to flash/],
  ])("refuses %j", async (args, why) => {
    expect(await cellrigHere(args)).toMatchObject({ status: 2, stderr: expect.stringMatching(why) });
  });
});

describe("a Pico that holds another kernel", () => {
  it("is left alone, with the reason, when there is no compiler", async () => {
    vi.stubEnv("PATH", scratch());
    vi.stubEnv("CELLRIG_HOME", scratch());
    const board = { transport: { name: "PORT" } } as Board;
    const pico = { kind: "pico", kernelHash: "1".repeat(64) } as Identity;
    const putting = putKernel(board, pico, kernelFrom(steadyKernel(2), "steady")).finally(() => vi.unstubAllEnvs());
    await expect(putting).rejects.toThrow(/on PORT does not hold the kernel steady.*install gcc-arm-none-eabi/);
  });
});

describe.skipIf(!hasSocat)("a serial port, with socat", () => {
  it("is busy for as long as it is open", async () => {
    const { hostEnd } = await ptyPair();
    const first = await SerialTransport.open(hostEnd);
    await expect(SerialTransport.open(hostEnd)).rejects.toThrow(/is busy: another program/);
    await first.close();
    await (await SerialTransport.open(hostEnd)).close();
  });

  it("may be forbidden", async () => {
    const path = realpathSync((await ptyPair()).hostEnd);
    await (await SerialTransport.open(path)).close();
    chmodSync(path, 0);
    // Root may open anything, so it becomes nobody for a moment.
    const user = process.geteuid!();
    if (user === 0) process.seteuid!(65534);
    const opening = SerialTransport.open(path).finally(() => process.seteuid!(user));
    await expect(opening).rejects.toThrow(/Permission .* denied.*dialout/);
  });

  it.concurrent.each<[string, (heard: Uint8Array) => Uint8Array, RegExp]>([
    ["silent", () => NOTHING, /Nothing answers .* TX and RX/],
    ["a GPS receiver", () => Buffer.from("$GPGGA,,,,,,0,00,99.99,,,,,,*48\r\n"), /not a cellrig board/],
    ["a loop-back", (heard) => heard, /not a cellrig board/],
    ["of another make", () => identity(0x1234, 0x10001), /not a cellrig board/],
    ["newer", () => identity(MAGIC, 0x10002), /link version 2 .* this cellrig has 1 and 1. Update cellrig/],
    ["older", () => identity(MAGIC, 0x00001), /kernel ABI 0; .* Put this version's firmware/],
  ])("tells when the device is %s", async (_, answer, why) => {
    await expect(hello((await answering(answer)).path)).rejects.toThrow(why);
  });

  it.concurrent("carries every byte value, and is lost when it is unplugged while idle", async () => {
    const { hostEnd, boardEnd, unplug } = await ptyPair();
    const [near, far] = [await SerialTransport.open(hostEnd), await SerialTransport.open(boardEnd)];
    const sent = Array.from({ length: 1024 }, (_, index) => index & 0xff);
    await near.exchange(Uint8Array.from(sent), 0);
    const got: number[] = [];
    while (got.length < sent.length) got.push(...(await far.exchange(NOTHING, 10)));
    expect(got).toEqual(sent);
    unplug();
    await expect(far.exchange(NOTHING, 60)).rejects.toThrow(LinkLost);
  });

  it.concurrent("loads a kernel into a board that runs at a fiftieth of real time", async () => {
    const { hostEnd, boardEnd } = await ptyPair();
    const [near, far] = [await SerialTransport.open(hostEnd), await SerialTransport.open(boardEnd)];
    const exchange = far.exchange.bind(far);
    far.exchange = (bytes) => exchange(bytes, 0).finally(() => sleep(100));
    const stop = new AbortController();
    const serving = serve(simulate(await simulationSpec()), far, stop.signal, () => {});
    const board = new Board(near);
    const kernel = kernelFrom(steadyKernel(1), "steady");
    await putKernel(board, await board.open(), kernel);
    expect((await board.hello()).kernelHash).toBe(kernel.hash);
    stop.abort();
    await serving;
  });

  it.concurrent.skipIf(process.platform !== "linux")("is greeted by `boards` only if USB or named", async () => {
    const board = identity(MAGIC, 0x10001, 3, 5, 0x6f636970, 0, 0, 1, 2, ...Array(12).fill(0));
    const [usb, builtIn, named] = [
      await answering(() => board),
      await answering(() => board),
      await answering(() => identity(0, 0)),
    ];
    // serialport's list is whatever udevadm prints.
    const bin = scratch();
    const listing = `P: /a\nN: ttyUSB0\nE: DEVNAME=${usb.path}\nE: ID_VENDOR_ID=0403\nE: ID_MODEL_ID=6001\nP: /b\nN: ttyS0\nE: DEVNAME=${builtIn.path}`;
    writeFileSync(join(bin, "udevadm"), `#!/bin/sh\necho '${listing}'\n`, { mode: 0o755 });

    const quiet = await cellrig(["boards", "--no-greet-usb"], { env: { PATH: bin } });
    expect(quiet.stdout).toMatch(/sim +the desktop runner.*\[USB 0403:6001\] not greeted/s);
    expect(usb.heardBytes).toBe(0);

    const { json, status } = await cellrig(["boards", named.path, "--json"], { env: { PATH: bin } });
    const found = { kind: "pico", id: "0100000002000000", simulated: false, armed: false, kernel_hash: null };
    expect(json.ports).toMatchObject([
      { path: usb.path, usb: "0403:6001", greeted: true, board: { ...found, fault: "over-temperature" } },
      { path: builtIn.path, usb: null, greeted: false, board: null },
      { path: named.path, greeted: true, board: null, problem: expect.stringContaining("not a cellrig board") },
    ]);
    expect([status, builtIn.heardBytes]).toEqual([0, 0]);
  });
});
