import { extname } from "node:path";

/** PRU 0's file lies beside the kernel's: eis.firmware.elf for eis.elf. */
export function firmwareFileOf(kernelFile: string): string {
  const ending = extname(kernelFile);
  return `${kernelFile.slice(0, kernelFile.length - ending.length)}.firmware${ending}`;
}
