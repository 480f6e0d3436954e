// What `cellrig build` makes of a kernel for each `--target`.
import type { Kernel } from "./kernel.ts";
import { buildUf2, picoImage } from "./pico/build.ts";
import { buildPru, type CoreSizes, describeSizes } from "./pru/build.ts";
import { firmwareFileOf } from "./pru/files.ts";
import { MAX_MEMORY_BYTES } from "./validate.ts";

interface Made {
  /** By path. */
  files: Map<string, Uint8Array>;
  /** Goes on from the size of the WASM. */
  sizes: string;
  json?: { code_bytes: number } | (CoreSizes & { firmware: CoreSizes & { file: string } });
}

interface TargetFacts {
  ending: string;
  /** The `--board` that measures its step. */
  simulator?: { board: string; name: string };
  make(kernel: Kernel, file: string): Promise<Made>;
}

export type Target = "wasm" | "pico" | "pru";

const memoryOf = ({ manifest }: Kernel): string => `, ${manifest.memory_bytes} of ${MAX_MEMORY_BYTES} bytes of memory.`;

async function forPico(kernel: Kernel, file: string): Promise<Made> {
  const files = new Map([[file, await buildUf2(kernel)]]);
  const code_bytes = (await picoImage(kernel)).length;
  return { files, sizes: `, ${code_bytes} of machine code${memoryOf(kernel)}`, json: { code_bytes } };
}

async function forPru(kernel: Kernel, file: string): Promise<Made> {
  const { sizes, ...images } = await buildPru(kernel);
  const firmwareFile = firmwareFileOf(file);
  return {
    files: new Map([
      [file, images.kernel],
      [firmwareFile, images.firmware],
    ]),
    sizes: `.\nPRU 1, the kernel: ${describeSizes(sizes.kernel)}.\nPRU 0, the firmware: ${describeSizes(sizes.firmware)}.`,
    json: { ...sizes.kernel, firmware: { file: firmwareFile, ...sizes.firmware } },
  };
}

export const TARGETS: Record<Target, TargetFacts> = {
  wasm: {
    ending: ".wasm",
    make: async (kernel, file) => ({ files: new Map([[file, kernel.wasm]]), sizes: memoryOf(kernel) }),
  },
  pico: { ending: ".uf2", simulator: { board: "pico-emu", name: "the emulated Pico" }, make: forPico },
  pru: { ending: ".elf", simulator: { board: "pru-sim", name: "the simulated PRUs" }, make: forPru },
};
