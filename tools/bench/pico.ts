import assert from "node:assert/strict";
import { resolve } from "node:path";
import { INPUTS_AT, PARAMETERS_AT, PRIVATE_AT } from "../../assembly/sdk/abi.ts";
import { encodeParameters } from "../../host/experiments/kernel-values.ts";
import type { StepCycles } from "../../host/experiments/step-cycles.ts";
import { loadKernel } from "../../host/toolchain/kernel.ts";
import { buildUf2, picoImage } from "../../host/toolchain/pico/build.ts";
import { linkForPico } from "../../host/toolchain/pico/gcc.ts";
import { kernelModule } from "../../host/toolchain/translate.ts";
import { BareKernel } from "../../test/boards/bare-kernel.ts";
import type { Figure } from "../../test/figure.ts";
import { sweepOn } from "./board-sweep.ts";
import { cellrig } from "./command.ts";

const FRAMES = 20_000;
const PARAMETERS = {
  ...{ zero_q4: 6000, bias_q4: 20_000, slew_q16: 800_000, kp: 20_000, ki: 400, duty_max: 2220, channels: 2, point: 1 },
  ...{ phase_step: 2n ** 64n / 67n, amplitude_q4: 600, resonant_gain: 100, resonant_lead: 2 ** 29, block_frames: 163 },
};

/** A current that swells from a ripple to a swing that saturates the loop both ways. */
const currentCode = (frame: number): number =>
  Math.round(1625 + 1400 * Math.sin(frame / 20) * Math.sin(frame / 900) ** 3);

async function againstPlainC(): Promise<Figure[]> {
  const kernel = await loadKernel("eis");
  const plain = (flags: string[]): Promise<Uint8Array> =>
    linkForPico({
      module: kernelModule(kernel),
      sources: [resolve("tools/bench/plain-eis.c")],
      script: "kernel.ld",
      moreFlags: ["-fwhole-program", "-fwrapv", ...flags],
    });
  const variants = [[], ["-DWITH_ASSEMBLY"]].flatMap((more) => ["-Os", "-O2", "-O3"].map((level) => [level, ...more]));
  const images = await Promise.all([picoImage(kernel), ...variants.map(plain)]);
  const runs = images.map((image) => ({
    bare: new BareKernel(image, kernel.manifest.memory_bytes),
    total: 0,
    worst: 0,
  }));
  for (const { offset, words } of encodeParameters(kernel, PARAMETERS)) {
    for (const { bare } of runs)
      bare.memory.set(new Uint8Array(Uint32Array.from(words).buffer), PARAMETERS_AT + offset);
  }
  for (let frame = 0; frame < FRAMES; frame++) {
    for (const each of runs) {
      each.bare.memory.writeUInt32LE(currentCode(frame), INPUTS_AT);
      each.bare.memory.writeUInt32LE(2300 + (frame % 7), INPUTS_AT + 4);
      const { cycles } = each.bare.step();
      each.total += cycles;
      each.worst = Math.max(each.worst, cycles);
      const first = runs[0]?.bare.memory.subarray(0, PRIVATE_AT);
      assert(first?.equals(each.bare.memory.subarray(0, PRIVATE_AT)), `The C and the WASM differ in frame ${frame}`);
    }
  }
  const [wasm = { total: 0, worst: 0 }, ...plains] = runs;
  const best = (key: "total" | "worst"): number => Math.min(...plains.map((each) => each[key]));
  return [
    { name: "Kernel step through the runtime, mean", value: wasm.total / FRAMES, unit: "cycles" },
    {
      name: "The same in plain C, best of -Os, -O2 and -O3",
      value: Math.min(...plains.slice(0, 3).map(({ total }) => total)) / FRAMES,
      unit: "cycles",
    },
    { name: "The same in C with the runtime's 64-bit addition", value: best("total") / FRAMES, unit: "cycles" },
    { name: "Runtime over the best C, mean step", value: wasm.total / best("total"), unit: "×", atMost: 1.3 },
    { name: "Runtime over the best C, worst step", value: wasm.worst / best("worst"), unit: "×", atMost: 1.3 },
  ];
}

export async function run(): Promise<Figure[]> {
  const start_ms = performance.now();
  await buildUf2(await loadKernel("eis"));
  const cold_s = (performance.now() - start_ms) / 1000;
  const saturated = cellrig<StepCycles>("build", "eis", "--target", "pico").json.worst_step_cycles ?? Number.NaN;
  return [
    { name: "Building the firmware and a kernel, with nothing cached", value: cold_s, unit: "s" },
    { name: "Worst step of `cellrig build`, with saturation", value: saturated, unit: "cycles", atMost: 780 },
    ...(await againstPlainC()),
    ...sweepOn("pico-emu"),
  ];
}
