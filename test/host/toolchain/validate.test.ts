import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { kernelFrom } from "../../../host/toolchain/kernel.ts";
import { refusalOf } from "../../files.ts";
import { assembleText, watKernel, withManifest } from "../../wat-kernel.ts";

const EIS = readFileSync("dist/kernels/eis.wasm");
const refusal = (wasm: Uint8Array) => refusalOf(() => kernelFrom(wasm, "k.wasm"));
const FLOAT = "(f64.store (i32.const 1984) (f64.sqrt (f64.load (i32.const 1984))))";
const BARE = assembleText('(memory (export "memory") 1) (func (export "step"))');
/** The step, and `depth - 1` functions below it. */
const nested = (depth: number) =>
  watKernel("(call $f1)", {
    more: Array.from(
      { length: depth - 1 },
      (_, n) => `(func $f${n + 1} ${n < depth - 2 ? `(call $f${n + 2})` : ""})`,
    ).join(""),
  });
const field = (offset: number) => ({ name: "a", type: "i64", offset });

describe("the validator", () => {
  it.each<[string, Uint8Array, RegExp]>([
    ["an import", watKernel("", { more: '(import "env" "now" (func))' }), /imports "env.now"/],
    ["floats in the step", watKernel(FLOAT), /step uses floating point \(f64/],
    ["floats below the step", watKernel("(call $f)", { more: `(func $f ${FLOAT})` }), /step uses floating point/],
    ["growth", watKernel("(drop (memory.grow (i32.const 1)))"), /grows memory/],
    ["recursion", watKernel("(call $step)"), /recursive/],
    ["mutual recursion", watKernel("", { more: "(func $a (call $b)) (func $b (call $a))" }), /recursive/],
    ["17 nested calls", nested(17), /nest more than 16 deep/],
    ["a function value", watKernel("(call_indirect (i32.const 0))", { more: "(table 1 funcref)" }), /function value/],
    ["SIMD", watKernel("(drop (v128.load (i32.const 0)))"), /instruction v128.load/],
    [
      "a vector global",
      watKernel("", { more: "(global v128 (v128.const i32x4 0 0 0 0))" }),
      /global that is not a number/,
    ],
    ["bulk memory", watKernel("(memory.fill (i32.const 0) (i32.const 0) (i32.const 4))"), /instruction memory.fill/],
    ["too much memory", watKernel("", { manifest: { memory_bytes: 32776 } }), /needs 32776 bytes.* 32768/],
    ["a second page", watKernel("", { memory: "2" }), /needs 131072 bytes/],
    // Node 20 cannot compile it, and later versions can.
    ["a second memory", watKernel("", { more: "(memory 1)" }), /does not match its manifest|not valid WebAssembly/],
    ["data past its memory", watKernel("", { more: '(data (i32.const 2047) "ab")' }), /does not match its manifest/],
    ["less memory than the ABI", watKernel("", { manifest: { memory_bytes: 64 } }), /does not match its manifest/],
    ["too many locals", watKernel(`(local ${"i64 ".repeat(1025)})`), /over 1024 local/],
    ["a huge table", watKernel("", { more: "(table 9000000 funcref)" }), /a table/],
    ["another ABI", watKernel("", { manifest: { abi: 2 } }), /for kernel ABI 2, and this cellrig runs ABI 1/],
    ["too many parameters", watKernel("", { manifest: { parameters: { bytes: 1028, fields: [] } } }), /limit is 1024/],
    ["too much telemetry", watKernel("", { manifest: { telemetry: { bytes: 516, fields: [] } } }), /limit is 512/],
    ["a field past its block", watKernel("", { manifest: { telemetry: { bytes: 8, fields: [field(4)] } } }), /damaged/],
    ["a step with an argument", watKernel("(param i32)"), /export function step\(\): void/],
    ["a top level that traps", watKernel("", { more: "(func $s unreachable) (start $s)" }), /top level .* traps/],
    ["a top level with no end", watKernel("", { more: "(func $s (loop (br 0))) (start $s)" }), /does not end/],
    ["no manifest", BARE, /no cellrig manifest/],
    ["a manifest that is no JSON", withManifest(BARE, "{abi"), /manifest is damaged/],
    ["a manifest that is null", withManifest(BARE, "null"), /manifest is damaged/],
    ["a file cut short", EIS.subarray(0, 500), /not valid WebAssembly/],
    ["an empty file", Buffer.alloc(0), /not valid WebAssembly/],
    ["a huge file", Buffer.alloc(300_000), /larger than 262144 bytes/],
  ])("refuses %s", (_, wasm, why) => {
    expect(refusal(wasm)).toMatch(/^k\.wasm cannot run on a board: /);
    expect(refusal(wasm)).toMatch(why);
  });

  it.each<[string, Uint8Array]>([
    ["floats at the top level", watKernel("", { more: `(func $s ${FLOAT}) (start $s)` })],
    ["16 nested calls", nested(16)],
    ["all the memory that there is", watKernel("", { manifest: { memory_bytes: 32768 } })],
  ])("accepts %s", (_, wasm) => expect(refusal(wasm)).toBe(""));

  it("throws nothing but InputError at a mutated binary", () => {
    const rich = watKernel("(call $f (global.get $g))", {
      more: `(table 2 funcref) (elem (i32.const 0) $f) (global $g (mut i32) (i32.const 1)) (data (i32.const 2000) "ab")
        (func $f (param i32) (local i64) (block (loop (br_table 0 1 (local.get 0))))) (func $s ${FLOAT}) (start $s)`,
    });
    const outcomes = new Set<string>();
    for (const original of [EIS, rich]) {
      const edit = fc.tuple(fc.nat(original.indexOf("cellrig") + 40), fc.nat(255));
      const mutate = (edits: [number, number][]) => {
        const wasm = Buffer.from(original);
        for (const [at, byte] of edits) wasm[at] = byte;
        outcomes.add(refusal(wasm).slice(0, 50));
      };
      fc.assert(fc.property(fc.array(edit, { minLength: 1, maxLength: 2 }), mutate), { seed: 3, numRuns: 1000 });
    }
    // Some mutants get past V8 to each later stage, and some pass them all.
    expect(outcomes).toContain("");
    expect(outcomes.size).toBeGreaterThan(5);
  });
});
