// A board keeps its firmware for years. This host, and every later one, must run a whole test on the first.
import { createHash } from "node:crypto";
import { join } from "node:path";
import { describe, expect, it, vi } from "vitest";
import { loadRig } from "../../host/formats/rigs/rigs.ts";
import { cycle } from "../../host/index.ts";
import { packWords } from "../../host/link/framing.ts";
import { SerialTransport } from "../../host/link/serial.ts";
import { simulate } from "../../host/runner/simulate.ts";
import { Simulation } from "../../host/runner/simulation.ts";
import { loadKernel } from "../../host/toolchain/kernel.ts";
import { picoImage } from "../../host/toolchain/pico/build.ts";
import { scratch } from "../cli.ts";
import { cellFile, hasProgram, simulationSpec } from "../rigs.ts";
import { bootFirmware, frozen, frozenPath, instanceOf } from "./frozen.ts";

/** Puts the frozen firmware, with no kernel, on a simulated linear rig at the far end of any port. */
async function plugInFrozenBoard() {
  const spec = await simulationSpec({ rig: loadRig("linear", "linear") });
  const { rig, plant } = simulate(spec);
  let loaded: { image: Buffer; step(): void; words: Int32Array } | undefined;
  const start = (image: Buffer) => {
    const { step, memory } = instanceOf(image);
    loaded = { image, step, words: new Int32Array(memory.buffer) };
  };
  const kernel = {
    restart() {
      if (loaded) start(loaded.image);
      return loaded !== undefined;
    },
    step: () => loaded!.step(),
    peek: (address: number) => loaded?.words[address / 4],
    poke: (address: number, value: number) => loaded?.words.fill(value, address / 4, address / 4 + 1),
  };
  const description = () =>
    Buffer.concat([
      Buffer.from("sim\0\0\0\0\0\0\0\0\0SIMU\0\0\0\x01", "latin1"),
      packWords([200e6, 65536, 1_500_000, 0b010]),
      loaded ? createHash("sha256").update(loaded.image).digest() : Buffer.alloc(32),
    ]);
  const firmware = bootFirmware(frozen("firmware.wasm"), plant, kernel, description, start);
  const simulation = new Simulation(spec, rig, {
    ...firmware,
    run(time_s, untilOutput) {
      plant.setDeadline(time_s);
      firmware.run(untilOutput);
    },
  });
  vi.spyOn(SerialTransport, "open").mockResolvedValue({
    name: "the frozen board",
    exchange: async (bytes: Uint8Array, wait_s: number) => simulation.exchange(bytes, wait_s).bytes,
    now_s: plant.time_s,
    close: async () => {},
  } as any);
  return simulation;
}

describe("the first release's firmware", () => {
  const run = (steps: string[], kernel?: string) =>
    cycle({ board: "COM99", cell: cellFile(), steps, kernel, out: join(scratch(), "run") });

  it("takes today's cycler and then a user's of its own time, and moves the charge that each should", async () => {
    const { plant } = await plugInFrozenBoard();
    const steps = ["Discharge at 2 A for 10 seconds", "Charge at 0.5 A for 4 seconds"];
    expect(await run(steps)).toMatchObject({ status: "complete", fault: null });
    expect(plant.charge_As(0) / (-20 + 2)).toBeCloseTo(1, 1);
    const before_As = plant.charge_As(0);
    // This one discharges at no more than 1 A.
    expect(await run(steps, frozenPath("cycler.wasm"))).toMatchObject({ status: "complete", fault: null });
    expect((plant.charge_As(0) - before_As) / (-10 + 2)).toBeCloseTo(1, 1);
    expect(plant.isConnected()).toBe(0);
  });

  it("is given the limits that stop it, and has its fault named", async () => {
    const simulation = await plugInFrozenBoard();
    const { plant, rig } = simulation;
    simulation.onSwitch = (closed) => closed && !plant.isOnReference() && rig.faults["short-load"]!();
    const { fault } = await run(["Discharge at 1 A for 10 seconds"]);
    expect([fault?.name, plant.isConnected()]).toEqual(["over-current", 0]);
  });
});

describe.skipIf(!hasProgram("arm-none-eabi-gcc"))("a Pico of the first release, with arm-none-eabi-gcc", () => {
  it("is sent images with the header and the addresses that it expects", async () => {
    const kernel = await loadKernel("eis");
    const image = Buffer.from(await picoImage(kernel));
    const words = Array.from({ length: image.length / 4 }, (_, index) => image.readUInt32LE(4 * index));
    // The magic word, the ABI's version and the layout's, and the length.
    expect(words.slice(0, 3)).toEqual([0x47495243, 0x0001_0001, image.length]);
    // Thumb code for the start and for the step, in the slot at 0x20020000.
    for (const entry of words.slice(3, 5)) {
      expect([entry & 1, entry > 0x2002_0034, entry < 0x2002_0000 + image.length]).toEqual([1, true, true]);
    }
    expect(image.toString("hex", 20, 52)).toBe(kernel.hash);
    // Where the kernel's memory starts.
    expect(words).toContain(0x2001_8000);
  });
});
