import { expect } from "vitest";
import { Command, Fault } from "../../assembly/firmware/protocol.ts";
import { INPUTS_AT, OUTPUTS_AT, PARAMETERS_AT, REQUEST_AT } from "../../assembly/sdk/abi.ts";
import { encodeParameters, type Values } from "../../host/experiments/kernel-values.ts";
import { DesktopKernel } from "../../host/runner/desktop-kernel.ts";
import type { Kernel } from "../../host/toolchain/kernel.ts";
import { portOf } from "./desktop-port.ts";
import type { WatchedBoard } from "./watched-board.ts";

/**
 * Runs the sweep kernel for over 100,000 frames, and then gives V8 the same codes. Every duty on the pin must match,
 * and so must the kernel's memory, which `wordAt` reads. `codesOf` gives the frame that ends with a period.
 */
export async function expectSameAsV8(
  chip: WatchedBoard,
  eis: Kernel,
  wordAt: (address: number) => number,
  codesOf: (period: number) => number[],
) {
  const { board, plant, periods } = chip;
  const changes: { frame: number; offset: number; words: number[] }[] = [];
  const set = async (values: Values) => {
    for (const run of encodeParameters(eis, values))
      changes.push({ ...run, frame: (await board.command(Command.Parameters, run.offset, run.words)).frame });
  };
  const tone = (point: number, frequency_Hz: number, amplitude_q4: number, resonant_gain: number) =>
    set({ point, phase_step: BigInt(Math.round(frequency_Hz * 15e-6 * 2 ** 64)), amplitude_q4, resonant_gain });
  const runFor = async (duration_s: number) => {
    for (const end_s = plant.time_s() + duration_s; plant.time_s() < end_s; ) await board.poll();
  };
  await board.open();
  await chip.configure();
  await set({ zero_q4: 6000, bias_q4: 20_000, slew_q16: 80_000, kp: 6000, ki: 80, duty_max: 2220, channels: 2 });
  await set({ resonant_lead: 2 ** 29, block_frames: 997 });
  const armed = await board.command(Command.Arm);
  for (const [point, [frequency_Hz, amplitude_q4, gain]] of [
    [1000, 600, 100],
    [2000, 15_000, 2047],
    [1, 600, 0],
    [333, 6000, 500],
  ].entries()) {
    await tone(point + 1, frequency_Hz!, amplitude_q4!, gain!);
    await runFor(0.3);
  }
  // Codes from all over the range, which no loop can follow.
  chip.alter = (code) => (code * 2654435761 + periods.length * 40503) % 4096;
  await runFor(0.3);
  const stopped = await board.command(Command.Stop);
  expect(stopped).toMatchObject({ fault: Fault.None, overruns: 0 });
  expect(stopped.worstCycles).toBeLessThanOrEqual(780);

  const port = portOf(new DesktopKernel(eis));
  const live = periods.filter(({ closed }) => closed);
  const first = periods.indexOf(live[0]!);
  const expected = live.map((_, index) => {
    while (changes[0] && changes[0].frame <= armed.frame + index) {
      const { offset, words } = changes.shift()!;
      for (const [at, word] of words.entries()) port.poke(PARAMETERS_AT + offset + 4 * at, word);
    }
    for (const [channel, code] of codesOf(first + index).entries()) port.poke(INPUTS_AT + 4 * channel, code);
    port.step();
    const duty = port.peek(OUTPUTS_AT);
    for (const address of [OUTPUTS_AT, REQUEST_AT]) port.poke(address, 0);
    return duty;
  });
  expect(live.length).toBeGreaterThan(100_000);
  // A duty acts in the period after its samples.
  expect(live.slice(1).findIndex(({ duty }, index) => duty !== expected[index])).toBe(-1);
  for (const limit of [0, 2220]) expect(expected.filter((duty) => duty === limit).length).toBeGreaterThan(2000);
  const addresses = Array.from(
    { length: (eis.manifest.memory_bytes - OUTPUTS_AT) / 4 },
    (_, at) => OUTPUTS_AT + 4 * at,
  );
  expect(addresses.map((at) => wordAt(at) | 0)).toEqual(addresses.map((at) => port.peek(at)));
}
