// The Pico's firmware, from its UF2 file, on the emulator.
import { beforeAll, describe, expect, it } from "vitest";
import { Command, Fault, Mode, Refusal, Trap } from "../../assembly/firmware/protocol.ts";
import { sha256 } from "../../host/common/sha256.ts";
import { loadImage } from "../../host/experiments/put-kernel.ts";
import { unpackWords } from "../../host/link/framing.ts";
import { type Kernel, kernelFrom, loadKernel } from "../../host/toolchain/kernel.ts";
import { buildUf2, picoImage } from "../../host/toolchain/pico/build.ts";
import { boot2Crc } from "../../host/toolchain/pico/uf2.ts";
import { hasProgram } from "../rigs.ts";
import { watKernel } from "../wat-kernel.ts";
import { KERNEL_MEMORY, KERNEL_SLOT, STEP_AT } from "./bare-kernel.ts";
import { emulatedPico } from "./emulated-pico.ts";
import { expectSameAsV8 } from "./same-as-v8.ts";
import { numberOf, UNRULY } from "./unruly-kernel.ts";
import { ID } from "./watched-board.ts";

describe.skipIf(!hasProgram("arm-none-eabi-gcc"))("the Pico's firmware, with arm-none-eabi-gcc", () => {
  const unruly = kernelFrom(UNRULY, "unruly");
  let eis: Kernel;
  let uf2: Uint8Array;
  let image: Uint8Array;
  beforeAll(async () => {
    eis = await loadKernel("eis");
    [uf2, image] = await Promise.all([buildUf2(eis), picoImage(unruly)]);
  });

  async function withImage(bytes = image) {
    const pico = await emulatedPico(uf2);
    await pico.board.open();
    await loadImage(pico.board, bytes);
    await pico.configure();
    return pico;
  }

  it("boots with its outputs off, and tells its flash's id and its kernel", async () => {
    const { board, periods, configure, plant, wait } = await emulatedPico(uf2);
    const identity = await board.open();
    expect(identity).toMatchObject({ kind: "pico", id: ID, fault: Fault.None, kernelHash: eis.hash, clock_Hz: 200e6 });
    await configure(1);
    wait(0.001);
    expect(plant.isOnReference()).toBe(1);
    expect(periods.filter(({ closed, duty }) => closed || duty > 0)).toEqual([]);
    // The current and the voltage within the shortest off-time, and all three as far apart as it says.
    const instants = new Set(periods.slice(-50, -1).map(({ sampledAt_s }) => sampledAt_s.join()));
    expect(instants).toEqual(new Set(["5e-7,0.000003,0.0000055"]));
    expect(identity.spacing_s).toBe(2.5e-6);
  });

  it("refuses a frame or channels that it cannot give", async () => {
    const { board } = await emulatedPico(uf2);
    await board.open();
    for (const [wiring, cycles, inputs] of [
      [0, 4000, 4],
      [0, 3100, 3],
      [0, 2500, 3],
      [31, 3000, 3],
    ]) {
      const { refusal } = await board.command(Command.Configure, 0, [wiring!, cycles!, inputs!, 1, 2220, 1000, 1000]);
      expect(refusal).toBe(Refusal.Unsupported);
    }
  });

  it("gives V8's outputs and memory, bit for bit, over 100,000 frames with saturation", async () => {
    const pico = await emulatedPico(uf2);
    const wordAt = (address: number) => pico.machine.chip.readUint32(KERNEL_MEMORY + address);
    await expectSameAsV8(pico, eis, wordAt, (period) => pico.periods[period]!.codes);
  });

  it.each([
    ["unreachable", 0, Fault.KernelTrap, Trap.Unreachable, 0],
    ["a write out of bounds", 2045, Fault.KernelTrap, Trap.OutOfBounds, 0],
    ["a write out of bounds", -0xf000, Fault.KernelTrap, Trap.OutOfBounds, 0],
    ["a division by zero", 0, Fault.KernelTrap, Trap.Arithmetic, 0],
    ["an endless loop", 0, Fault.KernelHang, Trap.Other, 4],
    ["100 % duty", 0, Fault.Output, 3000, 0],
    ["a slow step", 300, Fault.Overrun, expect.toSatisfy((cycles) => cycles > 1500), 3],
  ])("ends %s (%i) safe, and runs again", async (deed, argument, fault, code, mostLaterFrames) => {
    const { board, periods, plant, untilFault, expectToRunAgain } = await withImage();
    await board.command(Command.Parameters, 0, [numberOf(deed), argument >>> 0]);
    expect(await untilFault()).toMatchObject({ mode: Mode.Ended, fault, code });
    expect(plant.isConnected()).toBe(0);
    const duties = periods.filter(({ closed }) => closed).map(({ duty }) => duty);
    expect(duties.length - 20).toBeLessThanOrEqual(mostLaterFrames);
    expect(new Set(duties)).toEqual(new Set([0, 600]));
    await expectToRunAgain(fault);
  });

  it("counts a duty that misses its period as an overrun, though the step fits in a frame", async () => {
    const { board, untilFault } = await withImage();
    await board.command(Command.Parameters, 0, [numberOf("a slow step"), 250]);
    const { fault, code } = (await untilFault())!;
    expect([fault, code > 1500 && code < 2700]).toEqual([Fault.Overrun, true]);
  });

  it("shuts down when the thermal switch opens", async () => {
    const { plant, untilFault } = await withImage();
    plant.heat(400);
    expect(await untilFault()).toMatchObject({ fault: Fault.Alarm });
  });

  it.each([
    ["a stall with interrupts off", [0xb672, 0xe7fe], 0.0201],
    ["a HardFault", [0xde00], 0.0001],
  ])("is reset by %s, and says so", async (_, instructions, within_s) => {
    const patched = Buffer.from(image);
    patched.set(
      new Uint8Array(Uint16Array.from(instructions).buffer),
      (patched.readUInt32LE(STEP_AT) & ~1) - KERNEL_SLOT,
    );
    const { board, simulation, plant, untilFault } = await withImage(patched);
    const switched_s: number[] = [];
    simulation.onSwitch = () => switched_s.push(plant.time_s());
    await expect(untilFault()).rejects.toThrow(/restarted/);
    expect(switched_s[1]! - switched_s[0]!).toBeLessThan(within_s);
    expect(await board.hello()).toMatchObject({ fault: Fault.Watchdog, mode: Mode.Unconfigured, kernelHash: eis.hash });
  });

  it("has no kernel after a load that is cut short, corrupted or not for it, and takes the next", async () => {
    const { board, configure, wait, periods } = await emulatedPico(uf2);
    const hash = unpackWords(Buffer.from(sha256(image), "hex"));
    const send = async (bytes: Uint8Array) => {
      await board.open();
      await board.command(Command.LoadBegin, 0, [image.length]);
      for (let at = 0; at < bytes.length; at += 120)
        await board.command(Command.LoadData, 0, unpackWords(bytes.subarray(at, at + 120)));
    };
    const expectNoKernel = async () => {
      expect((await board.open()).kernelHash).toBe("0".repeat(64));
      await configure();
      expect((await board.command(Command.Arm)).refusal).toBe(Refusal.NoKernel);
    };
    await send(image.subarray(0, 240));
    await expectNoKernel();
    await send(image.map((byte, at) => byte ^ Number(at === 300)));
    expect((await board.command(Command.LoadEnd, 0, hash)).refusal).toBe(Refusal.BadImage);
    await expectNoKernel();
    // Sound by their hashes: a .wasm file, another layout, and an entry point in the firmware.
    for (const wrong of [unruly.wasm, image.with(6, 99), image.with(STEP_AT + 2, 0)]) {
      await board.open();
      await expect(loadImage(board, wrong)).rejects.toThrow(/BadImage/);
    }
    expect((await board.command(Command.LoadBegin, 0, [128 * 1024 + 1])).refusal).toBe(Refusal.BadImage);
    await expectNoKernel();

    await board.open();
    await loadImage(board, image);
    await configure();
    await board.command(Command.Arm);
    wait(0.001);
    expect([(await board.hello()).kernelHash, periods.at(-1)!.duty]).toEqual([unruly.hash, 600]);
  });

  it("outlasts a top level that takes longer than the watchdog allows a frame", async () => {
    const more = `(func $top (local $turn i32) (loop $again
      (f64.store (i32.const 0x780) (f64.div (f64.add (f64.load (i32.const 0x780)) (f64.const 3)) (f64.const 1.7)))
      (br_if $again (i32.lt_u (local.tee $turn (i32.add (local.get $turn) (i32.const 1))) (i32.const 8000))))) (start $top)`;
    const pico = await withImage(await picoImage(kernelFrom(watKernel("", { more }), "slow")));
    expect(pico.machine.chip.core.cycles).toBeGreaterThan(0.025 * 200e6);
    expect(await pico.board.command(Command.Arm)).toMatchObject({ mode: Mode.Armed, fault: Fault.None });
  });

  it("keeps its link through noise and floods, past many laps of its receive ring", async () => {
    const { board, simulation } = await withImage();
    simulation.exchange(
      Uint8Array.from({ length: 5000 }, (_, index) => index * 37),
      0.06,
    );
    simulation.wire.corruptOneIn = 500;
    await board.open();
    await loadImage(board, await picoImage(eis));
    expect(await board.hello()).toMatchObject({ kernelHash: eis.hash, fault: Fault.None });
  });

  describe("is what the harness boots", () => {
    const PAYLOAD_AT = 32;
    it("so a boot stage with a wrong CRC stops it", async () => {
      const damaged = uf2.with(PAYLOAD_AT + 200, 1);
      await expect(emulatedPico(damaged)).rejects.toThrow(/fails its CRC/);
    });

    it("so a boot stage that clocks the flash too fast stops it", async () => {
      const file = Buffer.from(uf2);
      const boot2 = file.subarray(PAYLOAD_AT, PAYLOAD_AT + 256);
      // movs r1, #6
      boot2[boot2.indexOf(Buffer.of(6, 0x21))] = 2;
      boot2.writeUInt32LE(boot2Crc(boot2), 252);
      await expect((await emulatedPico(file)).board.hello()).rejects.toThrow(/flash is clocked at 100 MHz/);
    });
  });
});
