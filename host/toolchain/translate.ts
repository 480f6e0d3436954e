// From a WASM module to the C that boards/runtime wraps. This part is the same for every microcontroller.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { BAUD, Fault, MAGIC, Trap, Wiring } from "../../assembly/firmware/protocol.ts";
import { ABI_VERSION, MAX_INPUTS, MAX_OUTPUTS } from "../../assembly/sdk/abi.ts";
import * as linear from "../../assembly/sdk/cycler/codes.ts";
import { dependencyPath, packagePath } from "../common/package-path.ts";
import { runProgram } from "./c-tools.ts";
import type { Kernel } from "./kernel.ts";
import { lower } from "./wasm/lower.ts";

/** All that a build needs of one module. */
export interface Translatable {
  /** Lowered. */
  wasm: Uint8Array;
  /** The text of constants.h. */
  constants: string;
}

/** So that C never restates a number of the protocol or the ABI. */
export function constantsHeader(own: Record<string, number | string>): string {
  const members = Object.entries({
    FAULT: Fault,
    TRAP: Trap,
    WIRING: Wiring,
    INPUT: linear.Input,
    OUTPUT: linear.Output,
  }).flatMap(([prefix, members]) =>
    Object.entries(members)
      .filter(([, value]) => typeof value === "number")
      .map(([name, value]) => [`${prefix}_${name.replace(/\B[A-Z]/g, "_$&").toUpperCase()}`, value]),
  );
  const { FRAME_US, SAMPLE_SPACING_US, INPUTS, DAC_MAX, ADS_ZERO, SURFACE_ZERO, AMBIENT_ZERO } = linear;
  const rig = { FRAME_US, SAMPLE_SPACING_US, INPUTS, DAC_MAX, ADS_ZERO, SURFACE_ZERO, AMBIENT_ZERO };
  const prefixed = Object.fromEntries(Object.entries(rig).map(([name, value]) => [`LINEAR_${name}`, value]));
  const plain = Object.entries({ MAGIC, BAUD, ABI_VERSION, MAX_INPUTS, MAX_OUTPUTS, ...prefixed, ...own });
  return [...members, ...plain].map(([name, value]) => `#define ${name} ${value}\n`).join("");
}

export const kernelConstants = ({ hash, manifest }: Kernel): Record<string, number | string> => ({
  WASM_MEMORY_BYTES: manifest.memory_bytes,
  WASM_HASH: Buffer.from(hash, "hex").join(),
});

export function kernelModule(kernel: Kernel): Translatable {
  return { wasm: lower(kernel.wasm, ["step"]), constants: constantsHeader(kernelConstants(kernel)) };
}

/** `name` is one of the firmware's builds. `slow` is as for `lower`, and `own` are more constants. */
export function firmwareModule(name = "firmware", slow?: RegExp, own: Record<string, number> = {}): Translatable {
  const wasm = readFileSync(packagePath("dist", "wasm", `${name}.wasm`));
  const unused = new Proxy({}, { get: () => () => 0 });
  const imports = { env: { memory: new WebAssembly.Memory({ initial: 1 }) }, board: unused, kernel: unused };
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(wasm), imports);
  const called = ["boot", "control", "record", "frameEnded", "abandonKernel", "receive", "hasOutput", "transmit"];
  return {
    wasm: lower(wasm, called, slow),
    constants: constantsHeader({ ...own, WASM_MEMORY_BYTES: (exports.memoryBytes as () => number)() }),
  };
}

/** Writes module.c, module.h and constants.h into `folder`. */
export async function translate({ wasm, constants }: Translatable, folder: string): Promise<void> {
  writeFileSync(join(folder, "module.wasm"), wasm);
  writeFileSync(join(folder, "constants.h"), constants);
  const wasm2c = dependencyPath("wabt", "bin", "wasm2c");
  await runProgram(process.execPath, [wasm2c, "module.wasm", "--module-name=module", "--output=module.c"], {
    cwd: folder,
  });
}
