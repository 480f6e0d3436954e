// The `sim` board: the firmware and the kernel in V8, calling the plant directly from WASM to WASM.
import { Fault } from "../../assembly/firmware/protocol.ts";
import { InputError } from "../common/errors.ts";
import { type BoardDescription, encodeDescription } from "../link/identity.ts";
import { type Kernel, kernelFrom } from "../toolchain/kernel.ts";
import { MAX_MEMORY_BYTES, MAX_WASM_BYTES } from "../toolchain/validate.ts";
import { DesktopKernel } from "./desktop-kernel.ts";
import type { Machine } from "./machine.ts";
import type { Plant } from "./plant.ts";
import { builtModule, instantiate } from "./wasm.ts";

/** The exports of assembly/firmware/main.ts. */
interface FirmwareExports {
  boot(cause: Fault): void;
  run(untilOutput: number): void;
  abandonKernel(cause: Fault, code: number): void;
  receive(byte: number): void;
  hasOutput(): number;
  transmit(): number;
}

/** The firmware's state lies above the fuel word, and below the largest kernel. */
const STATE = [8, 65536 - MAX_MEMORY_BYTES] as const;
const NO_KERNEL = { step: () => {}, shift: STATE[1], fuelPerStep: 0 };

export class DesktopMachine implements Machine {
  #memory = new WebAssembly.Memory({ initial: 1 });
  readonly #plant: Plant;
  readonly #description: Omit<BoardDescription, "kernelHash">;
  #kernel: Kernel | undefined;
  #running: DesktopKernel | undefined;
  #image = Buffer.alloc(0);
  #firmware: FirmwareExports;
  #restartDue = false;

  constructor(plant: Plant, description: Omit<BoardDescription, "kernelHash">, kernel: Kernel) {
    this.#plant = plant;
    this.#description = description;
    this.#kernel = kernel;
    this.#firmware = this.#link();
    this.#firmware.boot(Fault.None);
  }

  run(time_s: number, untilOutput: boolean): void {
    if (this.#restartDue) this.#firmware = this.#link();
    this.#plant.setDeadline(time_s);
    try {
      this.#firmware.run(Number(untilOutput));
    } catch (error) {
      if (!(error instanceof WebAssembly.RuntimeError && this.#running && this.#plant.isConnected())) throw error;
      this.#firmware.abandonKernel(...this.#running.diagnose(error));
    }
  }

  receive(byte: number): void {
    this.#firmware.receive(byte);
  }

  hasOutput(): boolean {
    return this.#firmware.hasOutput() !== 0;
  }

  transmit(): number {
    return this.#firmware.transmit();
  }

  /** Imports are bound once, so a fresh kernel takes a fresh firmware instance, whose state moves to its page. */
  #link(): FirmwareExports {
    this.#restartDue = false;
    this.#running = this.#kernel && new DesktopKernel(this.#kernel);
    const state = new Uint8Array(this.#memory.buffer).subarray(...STATE);
    this.#memory = this.#running?.memory ?? this.#memory;
    new Uint8Array(this.#memory.buffer).set(state, STATE[0]);
    return instantiate<FirmwareExports>(builtModule("desktop-firmware"), {
      guarded: this.#running?.guarded ?? NO_KERNEL,
      env: { memory: this.#memory },
      board: { ...this.#plant, describe: (index: number) => this.#describe().readUInt32LE(4 * index) },
      kernel: {
        restart: () => {
          this.#restartDue = true;
          return this.#kernel !== undefined;
        },
        isLoadable: () => true,
        beginImage: (bytes: number) => this.#beginImage(bytes >>> 0),
        writeImage: (offset: number, word: number) => this.#image.writeInt32LE(word, offset),
        readImage: (offset: number) => this.#image.readInt32LE(offset),
        installImage: (bytes: number) => this.#installImage(bytes),
      },
    });
  }

  #describe(): Buffer {
    return encodeDescription({ ...this.#description, kernelHash: this.#kernel?.hash ?? "0".repeat(64) });
  }

  #beginImage(bytes: number): boolean {
    if (bytes > MAX_WASM_BYTES) return false;
    this.#kernel = undefined;
    this.#image = Buffer.alloc(bytes + 3);
    return true;
  }

  #installImage(bytes: number): boolean {
    try {
      this.#kernel = kernelFrom(this.#image.subarray(0, bytes), "the image");
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
    return this.#kernel !== undefined;
  }
}
