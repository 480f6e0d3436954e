import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { INPUTS_AT, OUTPUTS_AT, PARAMETERS_AT } from "../../../../assembly/sdk/abi.ts";
import { validateKernel } from "../../../../host/toolchain/validate.ts";
import { guardKernel } from "../../../../host/toolchain/wasm/guard.ts";
import { watKernel } from "../../../wat-kernel.ts";

/** `words` is the kernel's memory as the kernel sees it. */
function start(original: Uint8Array, guarded: boolean, fuel = 1000) {
  const { memory_bytes } = validateKernel(original, "kernel");
  const { wasm, shift } = guarded ? guardKernel(original, memory_bytes) : { wasm: original, shift: 0 };
  const { memory, step } = new WebAssembly.Instance(new WebAssembly.Module(wasm)).exports as any;
  const fuelWord = new Uint32Array(memory.buffer, 0, 1);
  return {
    words: new Int32Array(memory.buffer, shift, memory_bytes / 4),
    step() {
      if (guarded) fuelWord[0] = fuel;
      step();
    },
  };
}

describe("the guard", () => {
  it("leaves every output, and all memory, as the unguarded kernel has them", () => {
    const wasm = readFileSync("dist/kernels/eis.wasm");
    const parameters = fc.array(fc.integer({ min: 0, max: 30000 }), { minLength: 14, maxLength: 14 });
    const codes = fc.array(fc.nat(4095), { minLength: 200, maxLength: 200 });
    const seen = new Set<number>();
    const property = fc.property(parameters, codes, (values, inputs) => {
      const [plain, guarded] = [false, true].map((isGuarded) => {
        const { words, step } = start(wasm, isGuarded);
        words.set(values, PARAMETERS_AT / 4);
        const outputs = inputs.map((code) => {
          words.fill(code, INPUTS_AT / 4, INPUTS_AT / 4 + 8);
          step();
          return words[OUTPUTS_AT / 4]!;
        });
        return { outputs, memory: words.join() };
      });
      expect(guarded).toEqual(plain);
      for (const output of plain!.outputs) seen.add(output);
    });
    fc.assert(property, { seed: 1, numRuns: 30 });
    expect(seen.size).toBeGreaterThan(100);
  });

  it.each([
    ["(i32.store8 ADDRESS (i32.const 1))", 2047],
    ["(i32.store ADDRESS (i32.const 1))", 2044],
    ["(drop (i64.load ADDRESS))", 2040],
    ["(drop (i32.load16_u offset=2000 ADDRESS))", 46],
  ])("lets %s reach the last byte, and not one more", (access, last) => {
    const { words, step } = start(watKernel(access.replace("ADDRESS", "(i32.load (i32.const 0x40))")), true);
    const at = (address: number) => () => {
      words[INPUTS_AT / 4] = address;
      step();
    };
    expect(at(last)).not.toThrow();
    // The last two would wrap round to the fuel word and to the kernel's own memory, if addresses wrapped.
    for (const address of [last + 1, 2048 - 65536, -1]) expect(at(address)).toThrow(/out of bounds/);
  });

  it("traps on an offset that would overflow when shifted", () => {
    expect(start(watKernel("(drop (i32.load offset=0xffffff00 (i32.const 0)))"), true).step).toThrow(/out of bounds/);
  });

  it("stops a loop when the fuel is spent, even one that clears address 0", () => {
    const count = "(i32.store (i32.const 0x140) (i32.add (i32.load (i32.const 0x140)) (i32.const 1)))";
    const { words, step } = start(
      watKernel(`(loop (i32.store (i32.const 0) (i32.const 0)) ${count} (br 0))`),
      true,
      500,
    );
    expect(step).toThrow(/unreachable/);
    // One unit for the call, and the last for the turn that traps.
    expect(words[OUTPUTS_AT / 4]).toBe(498);
  });
});
