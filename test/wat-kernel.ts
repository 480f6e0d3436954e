// Kernels written in WebAssembly's text format: quick to make, and able to hold what the compiler never emits.
import loadWabt from "wabt";

const wabt = await loadWabt();
const NO_FIELDS = { bytes: 0, fields: [] };

export function assembleText(text: string): Buffer {
  const features = {
    simd: true,
    threads: true,
    exceptions: true,
    tail_call: true,
    bulk_memory: true,
    multi_memory: true,
  };
  return Buffer.from(wabt.parseWat("kernel.wat", `(module ${text})`, features).toBinary({}).buffer);
}

export function withManifest(wasm: Buffer, json: string): Buffer {
  const body = Buffer.from(`\x07cellrig${json}`);
  return Buffer.concat([wasm, Buffer.of(0, (body.length & 0x7f) | 0x80, body.length >> 7), body]);
}

/** `step` is the body of the step; `more` is the rest of the module. */
export function watKernel(step: string, { more = "", memory = "1", manifest = {} } = {}): Buffer {
  const wasm = assembleText(`${more} (memory (export "memory") ${memory}) (func $step (export "step") ${step})`);
  const whole = { abi: 1, memory_bytes: 2048, parameters: NO_FIELDS, telemetry: NO_FIELDS, ...manifest };
  return withManifest(wasm, JSON.stringify(whole));
}

/** Holds the duty at `counts`. `padding` bytes of data make the image longer. */
export const steadyKernel = (counts: number, padding = 0): Buffer =>
  watKernel(`(i32.store (i32.const 0x140) (i32.const ${counts}))`, {
    more: `(data (i32.const 2048) "${"x".repeat(padding)}")`,
    manifest: { memory_bytes: 2048 + 8 * padding },
  });
