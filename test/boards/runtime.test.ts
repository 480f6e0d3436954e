// The microcontroller runtime against V8: the same module, the same inputs, and every byte of memory compared.
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Trap } from "../../assembly/firmware/protocol.ts";
import { DesktopKernel } from "../../host/runner/desktop-kernel.ts";
import { kernelFrom } from "../../host/toolchain/kernel.ts";
import { picoImage } from "../../host/toolchain/pico/build.ts";
import { pruKernel } from "../../host/toolchain/pru/build.ts";
import { pruSimulator } from "../../host/toolchain/pru/simulator.ts";
import { hasProgram } from "../rigs.ts";
import { watKernel } from "../wat-kernel.ts";
import { BareKernel } from "./bare-kernel.ts";
import { portOf } from "./desktop-port.ts";
import { BarePru, hasPruTools, usedStackBytes } from "./simulated-pru.ts";

const MEMORY_BYTES = 2568;
const [CHOICE, ADDRESS, VALUE, RESULT] = [0x40, 0x44, 0x48, 0x140];
const word = (at: number) => `(i32.load (i32.const ${at}))`;
const long = (at: number) => `(i64.load (i32.const ${at}))`;
const result = (value: string) => `(i64.store (i32.const ${RESULT}) ${value})`;

const LOADS = ["i32.load", "i64.load"].flatMap((load) =>
  ["", "8_s", "8_u", "16_s", "16_u", ...(load === "i64.load" ? ["32_s", "32_u"] : [])].map((size) => load + size),
);
const STORES = ["i32.store", "i32.store8", "i32.store16", "i64.store", "i64.store8", "i64.store16", "i64.store32"];
const load = (name: string, offset: number, address: string) => {
  const value = `(${name} offset=${offset} ${address})`;
  return result(name.startsWith("i32") ? `(i64.extend_i32_u ${value})` : value);
};
const store = (name: string, offset: number, address: string) =>
  `(${name} offset=${offset} ${address} ${name.startsWith("i32") ? word(VALUE) : long(VALUE)})`;
const access = (offset: number, address: string) => [
  ...LOADS.map((name) => load(name, offset, address)),
  ...STORES.map((name) => store(name, offset, address)),
];

const ACCESSES = [
  ...[3, 2040].flatMap((offset) => access(offset, word(ADDRESS))),
  // Constant addresses: across a block's edge, unaligned, and at the very end.
  ...[2172, 2175, MEMORY_BYTES - 4].flatMap((address) =>
    access(0, `(i32.const ${address})`).filter((text) => /i64\.(load|store) o|16/.test(text)),
  ),
  load("i32.load", 2 ** 32 - 4, word(ADDRESS)),
  // A store that may or may not fall on a value that the compiler holds.
  `(i64.store (i32.const 2176) (i64.const 5)) ${store("i32.store16", 0, word(ADDRESS))} ${result(long(2176))}`,
  `(i64.store (i32.const 2176) (i64.const 5)) ${store("i64.store", 0, "(i32.const 2172)")} ${result(long(2176))}`,
  `(i32.store (i32.const 2176) ${word(VALUE)}) ${load("i64.load", 0, word(ADDRESS))} (i32.store (i32.const 2176) (i32.const 1))`,
];

const ARITHMETIC = [
  ...["add", "mul", "div_s", "rem_u", "shr_s", "rotl"].map((name) =>
    result(`(i64.${name} ${long(VALUE)} ${long(2176)})`),
  ),
  result(`(i64.add ${long(VALUE)} ${long(VALUE)})`),
  ...["div_s", "rem_s", "div_u"].map((name) =>
    result(`(i64.extend_i32_s (i32.${name} ${word(VALUE)} ${word(VALUE + 4)}))`),
  ),
  `(global.set $count (i32.add (global.get $count) (i32.const 1))) ${result("(i64.extend_i32_u (global.get $count))")}`,
  "unreachable",
];

const COUNTS = [0, 1, 15, 31, 32, 33, 63];
const narrow = (value: string) => result(`(i64.extend_i32_u ${value})`);
/** What the runtime does in the compiler's place on a PRU, by constants and by variables. */
const SIGNED = [
  ...["shr_s", "shr_u", "shl"].flatMap((name) =>
    [long(ADDRESS), ...COUNTS.map((count) => `(i64.const ${count})`)].map((by) =>
      result(`(i64.${name} ${long(VALUE)} ${by})`),
    ),
  ),
  ...["shr_s", "lt_s", "le_s", "gt_s", "ge_s"].flatMap((name) =>
    [word(VALUE + 4), ...[0, 15, -1].map((value) => `(i32.const ${value})`)].map((right) =>
      narrow(`(i32.${name} ${word(VALUE)} ${right})`),
    ),
  ),
  ...["lt_s", "ge_s", "gt_u"].map((name) => narrow(`(i64.${name} ${long(VALUE)} ${long(ADDRESS)})`)),
  ...["extend8_s", "extend16_s", "clz", "ctz", "popcnt"].flatMap((name) => [
    narrow(`(i32.${name} ${word(VALUE)})`),
    result(`(i64.${name} ${long(VALUE)})`),
  ]),
  result(`(i64.extend32_s ${long(VALUE)})`),
  result(`(i64.mul (i64.extend_i32_s ${word(VALUE)}) (i64.extend_i32_s ${word(VALUE + 4)}))`),
  `(global.set $wide (i64.add (global.get $wide) ${long(VALUE)})) ${result("(global.get $wide)")}`,
];

/** Data, and a top level that fills a table by way of floats. */
const MORE = `
  (global $count (mut i32) (i32.const 7))
  (global $wide (mut i64) (i64.const 0))
  (data (i32.const 2170) "across a block's edge")
  (func $fill (local $at i32) (local $x f64)
    (global.set $wide (i64.const -0x123456789abcdef))
    (global.set $count (i32.sub (global.get $count) (i32.const 100)))
    (loop $next
      (local.set $x (f64.sqrt (f64.div (f64.convert_i32_s (i32.add (local.get $at) (i32.const 1))) (f64.const 3))))
      (f64.store offset=2304 (local.get $at) (f64.add (f64.mul (local.get $x) (local.get $x)) (f64.nearest (local.get $x))))
      (f32.store offset=2313 (local.get $at) (f32.div (f32.demote_f64 (f64.load offset=2304 (local.get $at))) (f32.const 7)))
      (i32.store16 offset=2317 (local.get $at) (i32.trunc_f64_s (f64.mul (local.get $x) (f64.const -1000))))
      (br_if $next (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 16))) (i32.const 256)))))
  (start $fill)`;

function kernelOf(cases: string[]) {
  const step = cases.map((text, index) => `(if (i32.eq ${word(CHOICE)} (i32.const ${index})) (then ${text} return))`);
  return kernelFrom(watKernel(step.join("\n"), { more: MORE, manifest: { memory_bytes: MEMORY_BYTES } }), "all");
}

/** Returns the traps that it met. */
function compare(cases: string[], board: { memory: Buffer; step(): { trap?: number } }, numRuns: number) {
  const desktop = new DesktopKernel(kernelOf(cases));
  const port = portOf(desktop);
  const desktopMemory = Buffer.from(desktop.memory.buffer, desktop.guarded.shift, MEMORY_BYTES);
  expect(board.memory.readDoubleLE(2304)).toBeCloseTo(4 / 3, 12);
  const near = (at: number) => fc.integer({ min: at - 12, max: at + 12 });
  const address = fc.oneof(...[0, 2176, MEMORY_BYTES, MEMORY_BYTES - 2040, -2040].map(near), fc.integer());
  const value = fc.oneof(fc.constantFrom(0, -1, -(2 ** 31)), fc.integer());
  const traps = new Set<number | undefined>();
  const property = fc.property(fc.nat(cases.length - 1), address, value, value, (...inputs) => {
    for (const [index, each] of inputs.entries()) {
      board.memory.writeInt32LE(each, CHOICE + 4 * index);
      port.poke(CHOICE + 4 * index, each);
    }
    let expected: Trap | undefined;
    try {
      port.step();
    } catch (error) {
      [, expected] = desktop.diagnose(error as WebAssembly.RuntimeError);
    }
    traps.add(expected);
    return board.step().trap === expected && board.memory.equals(desktopMemory);
  });
  fc.assert(property, { seed: 1, numRuns });
  return traps;
}

describe.skipIf(!hasProgram("arm-none-eabi-gcc"))("the runtime, with arm-none-eabi-gcc", () => {
  it("gives V8's bytes and traps for every access and operation, at any address", async () => {
    const cases = [...ACCESSES, ...ARITHMETIC, ...SIGNED];
    const traps = compare(cases, new BareKernel(await picoImage(kernelOf(cases)), MEMORY_BYTES), 12_000);
    expect(traps).toEqual(new Set([undefined, Trap.OutOfBounds, Trap.Arithmetic, Trap.Unreachable]));
  });

  it("builds a kernel that never touches memory", async () => {
    const empty = new BareKernel(await picoImage(kernelFrom(watKernel(""), "empty")), 2048);
    expect([empty.step().trap, empty.memory]).toEqual([undefined, Buffer.alloc(2048)]);
  });
});

describe.skipIf(!(await hasPruTools()))("the runtime, with pru-gcc", () => {
  it.each([
    ["access, at any address", ACCESSES, [Trap.OutOfBounds]],
    ["operation", [...ARITHMETIC, ...SIGNED], [Trap.Arithmetic, Trap.Unreachable]],
  ])("gives V8's bytes and traps for every %s, within the stack's bound", async (_, cases, traps) => {
    const { elf, sizes } = await pruKernel(kernelOf(cases));
    const pru = new BarePru(await pruSimulator(), elf, MEMORY_BYTES);
    expect(compare(cases, pru, 8000)).toEqual(new Set([undefined, ...traps]));
    expect(usedStackBytes(pru.cores.data(1), sizes)).toBeLessThanOrEqual(sizes.stack_bytes);
  });
});
