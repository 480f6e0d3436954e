// The BeagleBone's firmware, from its ELF files, on the simulated PRUs.
import { beforeAll, describe, expect, it } from "vitest";
import { Command, Fault, Mode, Refusal, Trap } from "../../assembly/firmware/protocol.ts";
import { OUTPUTS_AT, REQUEST_AT, TELEMETRY_BYTES } from "../../assembly/sdk/abi.ts";
import { LINK_BYTES, type SimulatedPru, TO_BOARD, TO_HOST } from "../../host/formats/pru/pru-memory.ts";
import { type Kernel, kernelFrom, loadKernel } from "../../host/toolchain/kernel.ts";
import { buildPru } from "../../host/toolchain/pru/build.ts";
import { pruSimulator } from "../../host/toolchain/pru/simulator.ts";
import { watKernel } from "../wat-kernel.ts";
import { expectSameAsV8 } from "./same-as-v8.ts";
import { hasPruTools, simulatedPru, usedStackBytes } from "./simulated-pru.ts";
import { DEEDS, numberOf, UNRULY } from "./unruly-kernel.ts";
import { ID } from "./watched-board.ts";

/** Holds the greatest duty, loops as often as its second parameter says, and sends the most telemetry now and then. */
const PADDED = watKernel(`(local $turns i32)
  (i32.store (i32.const ${OUTPUTS_AT}) (i32.const 2220))
  (i32.store (i32.const ${REQUEST_AT}) (select (i32.const 0) (i32.const ${TELEMETRY_BYTES}) (i32.and (i32.load (i32.const 0x784)) (i32.const 511))))
  (i32.store (i32.const 0x784) (i32.add (i32.load (i32.const 0x784)) (i32.const 1)))
  ${DEEDS["a slow step"]}`);

describe.skipIf(!(await hasPruTools()))("the BeagleBone's firmware, with pru-gcc", () => {
  let eis: Kernel;
  let sweeping: SimulatedPru & Awaited<ReturnType<typeof buildPru>>;
  let unruly: SimulatedPru;
  beforeAll(async () => {
    eis = await loadKernel("eis");
    const simulator = await pruSimulator();
    sweeping = { ...(await buildPru(eis)), simulator };
    unruly = { ...(await buildPru(kernelFrom(UNRULY, "unruly"))), simulator };
  });

  /** Ready to arm, with a kernel that holds a duty of 600 unless it is given a deed. */
  async function ready(deed = "", argument = 0, cells = 1, outputMax?: number) {
    const pru = await simulatedPru(unruly, cells);
    await pru.board.open();
    await pru.configure(0, Math.min(cells + 2, 8), outputMax);
    await pru.board.command(Command.Parameters, 0, [numberOf(deed), argument >>> 0]);
    return pru;
  }

  it("starts with its outputs off, and tells its id and its kernel", async () => {
    const { board, periods, configure, plant, wait } = await simulatedPru(sweeping);
    const expected = { kind: "beaglebone", id: ID, fault: Fault.None, kernelHash: eis.hash, clock_Hz: 200e6 };
    expect(await board.open()).toMatchObject({ ...expected, spacing_s: 5e-6 });
    await configure(1);
    wait(0.001);
    expect(plant.isOnReference()).toBe(1);
    expect(periods.filter(({ closed, duty }) => closed || duty > 0)).toEqual([]);
  });

  it.each([
    [1, 3, 66_667],
    [7, 8, 25_000],
  ])("samples %i cells on %i channels at %i Hz, in step with the switch", async (cells, inputs, rate_Hz) => {
    const { board, periods, plant, wait } = await ready("", 0, cells);
    await board.command(Command.Arm);
    const [first, start_s] = [periods.length, plant.time_s()];
    wait(0.02);
    expect((periods.length - first) / (plant.time_s() - start_s)).toBeCloseTo(rate_Hz, 0);
    const instants = new Set(periods.slice(first, -1).map(({ sampledAt_s }) => sampledAt_s.join()));
    expect(instants.size).toBe(1);
    // Each comes a little before a multiple of 5 µs, so the current's is the last of a period.
    const early_us = periods[first]!.sampledAt_s.map((at_s, index) => 5 * (index + 1) - 1e6 * at_s);
    expect(early_us).toEqual(Array(inputs).fill(expect.closeTo(early_us[0]!, 6)));
    expect(early_us[0]).toSatisfy((each: number) => each > 0 && each < 1);
    expect(await board.command(Command.Stop)).toMatchObject({ fault: Fault.None, overruns: 0 });
  });

  it("refuses a frame, channels or a rig that it cannot give, and a kernel over the link", async () => {
    const { board } = await simulatedPru(sweeping);
    await board.open();
    expect((await board.command(Command.LoadBegin, 0, [100])).refusal).toBe(Refusal.Unsupported);
    for (const asked of [
      [0, 4000, 3, 1],
      [0, 2000, 2, 1],
      [0, 9000, 9, 1],
      [0, 3000, 3, 2],
      [1, 3000, 3, 1],
    ]) {
      const { refusal } = await board.command(Command.Configure, 0, [...asked, 2220, 1000, 1000]);
      expect(refusal).toBe(Refusal.Unsupported);
    }
  });

  it("gives V8's outputs and memory, bit for bit, over 100,000 frames with saturation", async () => {
    const pru = await simulatedPru(sweeping);
    const { cores } = pru.machine;
    const wordAt = (address: number) => Buffer.from(cores.data(1)).readUInt32LE(address);
    const codesOf = (period: number) => [pru.periods[period - 1]!.codes[2]!, ...pru.periods[period]!.codes.slice(0, 2)];
    await expectSameAsV8(pru, eis, wordAt, codesOf);
    for (const [core, sizes] of [sweeping.sizes.firmware, sweeping.sizes.kernel].entries()) {
      expect(usedStackBytes(cores.data(core), sizes)).toBeLessThanOrEqual(sizes.stack_bytes);
    }
  });

  it("is in time for the greatest duty with a step of 780 cycles, at any phase and under the link's worst", async () => {
    const images = { ...(await buildPru(kernelFrom(PADDED, "padded"))), simulator: unruly.simulator };
    const { board, configure, periods } = await simulatedPru(images);
    const worstWith = async (turns: number) => {
      await board.open();
      await configure();
      await board.command(Command.Parameters, 4, [turns]);
      await board.command(Command.Arm);
      const first = periods.length;
      await board.command(Command.Capture, 3, [340, 1]);
      for (let round = 0; round < 4; round++) {
        await board.command(Command.Parameters, 8, Array(31).fill(0xc0db_c0db));
        await board.hello();
      }
      const duties = new Set(periods.slice(first).map(({ duty }) => duty));
      return { duties, ...(await board.command(Command.Stop)) };
    };
    const [one, two] = [(await worstWith(10)).worstCycles, (await worstWith(20)).worstCycles];
    const turns = 10 + Math.floor((10 * (780 - one)) / (two - one));
    for (let phase = 0; phase < 8; phase++) {
      const worstCycles = expect.toSatisfy((cycles) => cycles > 765 && cycles <= 785);
      expect(await worstWith(turns)).toMatchObject({ duties: new Set([2220]), overruns: 0, fault: 0, worstCycles });
    }
  });

  it("caps the duty at 74 %, whatever the host allows", async () => {
    const { board, periods, wait } = await ready("100 % duty", 0, 1, 3000);
    await board.command(Command.Arm);
    wait(0.001);
    expect(periods.at(-1)).toMatchObject({ closed: true, duty: 2220 });
  });

  it.each([
    ["unreachable", 0, Fault.KernelTrap, Trap.Unreachable, 1],
    ["a write out of bounds", 2045, Fault.KernelTrap, Trap.OutOfBounds, 1],
    ["a write out of bounds", 0x2000, Fault.KernelTrap, Trap.OutOfBounds, 1],
    ["a division by zero", 0, Fault.KernelTrap, Trap.Arithmetic, 1],
    ["an endless loop", 0, Fault.KernelHang, Trap.Other, 5],
    ["100 % duty", 0, Fault.Output, 3000, 1],
    ["a slow step", 300, Fault.Overrun, expect.toSatisfy((cycles) => cycles > 2400), 4],
  ])("ends %s (%i) safe, and runs again", async (deed, argument, fault, code, mostLaterFrames) => {
    const pru = await ready(deed, argument);
    expect(await pru.untilFault()).toMatchObject({ mode: Mode.Ended, fault, code });
    expect(pru.plant.isConnected()).toBe(0);
    const duties = pru.periods.filter(({ closed }) => closed).map(({ duty }) => duty);
    expect(duties.length - 20).toBeLessThanOrEqual(mostLaterFrames);
    expect([duties.filter((duty) => duty === 600).length, new Set(duties)]).toEqual([19, new Set([0, 600])]);
    await pru.expectToRunAgain(fault);
  });

  it("shuts down when the thermal switch opens", async () => {
    const { plant, untilFault } = await ready();
    plant.heat(400);
    expect(await untilFault()).toMatchObject({ fault: Fault.Alarm });
  });

  it("shuts down when Linux stops the kernel's core", async () => {
    const pru = await ready();
    expect(await pru.untilFault(() => pru.machine.cores.enable(1, false))).toMatchObject({ fault: Fault.KernelHang });
    await pru.expectToRunAgain(Fault.KernelHang);
  });

  it.each([[[0]], [[0, 1]]])("is made safe by its hardware when Linux stops the cores %j", async (halted) => {
    const pru = await ready();
    const { board, machine, periods, wait } = pru;
    await board.command(Command.Arm);
    for (const core of halted) machine.cores.enable(core, false);
    const first = periods.length;
    wait(0.01);
    const after = periods.slice(first);
    expect(after.filter(({ duty }) => duty > 0)).toEqual([]);
    expect(after.filter(({ closed }) => closed).length * 15e-6).toSatisfy(
      (for_s: number) => for_s > 0 && for_s <= 250e-6,
    );

    // A core that goes on must not close the disconnect again, or pass the gap over.
    for (const core of halted) machine.cores.enable(core, true);
    const resumed = periods.length;
    wait(0.002);
    expect(periods.slice(resumed).filter(({ closed }) => closed)).toEqual([]);
    await pru.expectToRunAgain(Fault.Watchdog);
  });

  it("shuts down, and still answers, when the ADC stops", async () => {
    const { machine, plant, untilFault } = await ready();
    const status = await untilFault(() => (machine.adc.hasClock = false));
    expect([status?.fault, plant.isConnected()]).toEqual([Fault.Watchdog, 0]);
  });

  it.each(["adc", "epwm"] as const)("never says that it is ready while the %s has no clock", async (part) => {
    const { machine, wait } = await simulatedPru(unruly);
    machine[part].hasClock = false;
    wait(0.005);
    expect(machine.cores.shared.subarray(0, 4)).toEqual(new Uint8Array(4));
  });

  it("keeps its frames through floods, and through rubbish in the rings' places", async () => {
    const { board, simulation, machine, periods, wait } = await ready();
    await board.command(Command.Arm);
    const { shared } = machine.cores;
    const above = Buffer.from(shared.subarray(LINK_BYTES + 4));
    simulation.exchange(
      Uint8Array.from({ length: 3000 }, (_, index) => index * 37),
      0.04,
      true,
    );
    for (const { head, tail } of [TO_BOARD, TO_HOST]) shared.fill(0xf7, head, tail + 4);
    wait(0.01);
    expect(new Set(periods.slice(-3000).map(({ duty }) => duty))).toEqual(new Set([600]));
    expect(above.equals(shared.subarray(LINK_BYTES + 4))).toBe(true);
    simulation.wire.corruptOneIn = 500;
    expect(await board.command(Command.Stop)).toMatchObject({ fault: Fault.None, overruns: 0 });
  });
});
