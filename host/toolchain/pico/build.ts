import { readdirSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../common/errors.ts";
import { complaintOf, RUNTIME, toolsSaid } from "../c-tools.ts";
import type { Kernel } from "../kernel.ts";
import { firmwareModule, kernelModule } from "../translate.ts";
import { linkForPico, PICO } from "./gcc.ts";
import { BOOT2_BYTES, boot2Crc, encodeUf2 } from "./uf2.ts";

/** What the tools say of a kernel that is valid and still does not fit. */
const LIMITS: [symptom: RegExp, problem: string][] = [
  [/KERNEL_SLOT/, "its code and data take more than the 128 KB that a kernel has. Make it smaller."],
  [/stack usage/, "one of its functions needs more than 2 KB of stack. Keep fewer values alive at once."],
];

/** The kernel as machine code for the Pico's RAM: boards/runtime/kernel-image.h. */
export async function picoImage(kernel: Kernel): Promise<Uint8Array> {
  try {
    const sources = [join(RUNTIME, "kernel-image.c")];
    return await linkForPico({
      module: kernelModule(kernel),
      sources,
      script: "kernel.ld",
      moreFlags: ["-fwhole-program"],
    });
  } catch (error) {
    const complaint = complaintOf(error);
    const problem = LIMITS.find(([symptom]) => symptom.test(complaint))?.[1] ?? toolsSaid(complaint);
    throw new InputError(`${kernel.name} cannot be built for the Pico: ${problem}`);
  }
}

/** The start of the flash: boot stage, start-up code and what that copies to RAM. */
async function picoFirmware(): Promise<Uint8Array> {
  const files = readdirSync(PICO).filter((file) => /^\w.*\.[cS]$/.test(file));
  const sources = files.sort().map((file) => join(PICO, file));
  const program = { module: firmwareModule(), sources, script: "firmware.ld", moreFlags: [] };
  const firmware = Buffer.from(await linkForPico(program));
  firmware.writeUInt32LE(boot2Crc(firmware), BOOT2_BYTES - 4);
  return firmware;
}

/** The firmware, with `kernel` as the one that the board powers up with. */
export async function buildUf2(kernel: Kernel): Promise<Uint8Array> {
  return encodeUf2(Buffer.concat(await Promise.all([picoFirmware(), picoImage(kernel)])));
}
