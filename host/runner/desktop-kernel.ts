import { Fault, Trap } from "../../assembly/firmware/protocol.ts";
import type { Kernel } from "../toolchain/kernel.ts";
import { guardKernel } from "../toolchain/wasm/guard.ts";
import { instantiate } from "./wasm.ts";

/** Calls and turns of a loop that one step may take. No board could do this many in its longest frame. */
const FUEL_PER_STEP = 100_000;

/** A fresh, guarded instance of a kernel. */
export class DesktopKernel {
  readonly memory: WebAssembly.Memory;
  /** The imports of assembly/desktop/guarded.ts. */
  readonly guarded: { step(): void; shift: number; fuelPerStep: number };

  constructor({ wasm, manifest }: Kernel) {
    const { wasm: guarded, shift } = guardKernel(wasm, manifest.memory_bytes);
    const { memory, step } = instantiate<{ memory: WebAssembly.Memory; step(): void }>(new WebAssembly.Module(guarded));
    this.memory = memory;
    this.guarded = { step, shift, fuelPerStep: FUEL_PER_STEP };
  }

  /** Why a step threw. */
  diagnose({ message }: WebAssembly.RuntimeError): [Fault, Trap] {
    if (new Uint32Array(this.memory.buffer)[0] === 0) return [Fault.KernelHang, Trap.Other];
    if (message.includes("out of bounds")) return [Fault.KernelTrap, Trap.OutOfBounds];
    if (message.includes("unreachable")) return [Fault.KernelTrap, Trap.Unreachable];
    return [Fault.KernelTrap, /divide|remainder/.test(message) ? Trap.Arithmetic : Trap.Other];
  }
}
