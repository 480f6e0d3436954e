import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, it, vi } from "vitest";
import { loadKernel } from "../../../host/toolchain/kernel.ts";
import { runUnitTests } from "../../../host/toolchain/unit-tests.ts";
import { scratch } from "../../cli.ts";
import { fileWith } from "../../files.ts";
import { cellrigHere } from "../../in-process.ts";

/** The request and the first output after a step with this input. */
function stepped(wasm: Uint8Array, code: number) {
  const { memory, step } = new WebAssembly.Instance(new WebAssembly.Module(wasm)).exports as any;
  const words = new Int32Array(memory.buffer);
  words[0x40 / 4] = code;
  step();
  return { failure: words[0x10 / 4]! >>> 16, duty: words[0x140 / 4] };
}

it("takes a project by its folder, and compiles it again only when a file that it imports has changed", async () => {
  const folder = join(scratch(), "my pulse");
  mkdirSync(folder);
  const source = `import { fail, input, propose } from "cellrig"; import { DUTY } from "./duty";
    export function step(): void { propose(0, DUTY); fail(input(0)); }`;
  writeFileSync(join(folder, "kernel.ts"), source);
  writeFileSync(join(folder, "duty.ts"), "export const DUTY = 600;");
  const first = await loadKernel(folder);
  expect([first.name, stepped(first.wasm, 1).duty]).toEqual(["my pulse", 600]);

  // Each compilation listens for the process's end.
  const listening = vi.spyOn(process, "once");
  expect((await loadKernel(join(folder, "kernel.ts"))).hash).toBe(first.hash);
  expect(listening).not.toHaveBeenCalled();
  writeFileSync(join(folder, "duty.ts"), "export const DUTY = 700;");
  const { wasm } = await loadKernel(folder);
  expect([listening.mock.calls.length > 0, stepped(wasm, 1).duty]).toEqual([true, 700]);

  // No code may turn a call of `fail` into nothing.
  const codes = [1, 65535, 0, 65536, -1];
  expect(codes.map((code) => stepped(wasm, code).failure)).toEqual([1, 65535, 65535, 65535, 65535]);
});

it("has one copy of a file's state, though a folder beside the project imports it too", async () => {
  const root = scratch();
  const files = {
    "project/kernel.ts": `import { propose } from "cellrig"; import { DUTY_AT } from "./state";
      import { raise } from "../common/raise";
      export function step(): void { raise(); propose(0, load<i32>(DUTY_AT)); }`,
    "project/state.ts": "export const DUTY_AT = memory.data(4, 4);",
    "common/raise.ts": `import { DUTY_AT } from "../project/state";
      export function raise(): void { store<i32>(DUTY_AT, 600); }`,
  };
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), text);
  }
  expect(stepped((await loadKernel(join(root, "project"))).wasm, 0).duty).toBe(600);
});

it("refuses two kinds of row after one block, since the host could name only one", async () => {
  const source = `import { rowOf, Static } from "cellrig";
    @unmanaged class T { a: i32 } @unmanaged class A { b: i32 } @unmanaged class B { c: i64 }
    const t = Static.telemetry<T>();
    export function step(): void { rowOf<T, A>(t, 0).b = 1; rowOf<T, B>(t, 1).c = 2; }`;
  await expect(loadKernel(fileWith(source, "mine.ts"))).rejects.toThrow("T has rows of both A and B");
});

it("suggests a built-in kernel for a misspelt one", () =>
  expect(loadKernel("cylcer")).rejects.toThrow("Did you mean cycler?"));

it("names the functions in which a unit test trapped", async () => {
  const spec = `let zero = 0; function share(): i32 { return 1 / zero; } function outer(): void { share(); }
    it("divides", () => { outer(); });`;
  const [result] = await runUnitTests(fileWith(spec, "a.spec.ts"), 20);
  expect(result!.failures).toEqual(["trapped: divide by zero, in a.spec/share, from a.spec/outer"]);
});

it("says when a built-in kernel's name hides a project's folder", async () => {
  const { cwd } = await cellrigHere(["new", "eis"]);
  const { stderr } = await cellrigHere(["build", "eis"], { cwd });
  expect(stderr).toMatch(/^warning: eis is the built-in kernel.* write \.\/eis\./);
});
