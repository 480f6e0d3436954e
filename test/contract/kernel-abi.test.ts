// The kernel ABI, version 1. Users' binaries are made for it, so nothing here may change: only add.
import { describe, expect, it } from "vitest";
import * as abi from "../../assembly/sdk/abi.ts";
import { DesktopKernel } from "../../host/runner/desktop-kernel.ts";
import { kernelFrom } from "../../host/toolchain/kernel.ts";
import { portOf } from "../boards/desktop-port.ts";
import { refusalOf } from "../files.ts";
import { assembleText, watKernel, withManifest } from "../wat-kernel.ts";
import { exercise, FROZEN_OUTPUTS, frozen, instanceOf, numbersOf } from "./frozen.ts";

const refusal = (wasm: Uint8Array) => refusalOf(() => kernelFrom(wasm, "k.wasm"));

it("has these numbers", () => {
  expect(numbersOf(abi)).toEqual({
    ...{ ABI_VERSION: 1, REQUEST_AT: 0x10, REQUEST_FINISH: 1 },
    ...{ INPUTS_AT: 0x40, MAX_INPUTS: 64, OUTPUTS_AT: 0x140, MAX_OUTPUTS: 16 },
    ...{ TELEMETRY_AT: 0x180, TELEMETRY_BYTES: 512, PARAMETERS_AT: 0x380, PARAMETERS_BYTES: 1024, PRIVATE_AT: 0x780 },
  });
});

describe("a kernel from any compiler", () => {
  const manifest = {
    abi: 1,
    memory_bytes: 32768,
    parameters: {
      bytes: 1016,
      fields: [
        { name: "a", type: "i32", offset: 0 },
        { name: "b_2", type: "u64", offset: 4 },
      ],
      row: { bytes: 8, fields: [{ name: "c", type: "i64", offset: 0 }] },
    },
    telemetry: { bytes: 508, fields: [], row: { bytes: 4, fields: [{ name: "d", type: "u32", offset: 0 }] } },
  };
  const kernelWith = (json: object, more = "") =>
    withManifest(assembleText(`(memory (export "memory") 1) (func (export "step")) ${more}`), JSON.stringify(json));

  it("needs only `memory`, `step` and a section named cellrig, and may fill every block", () => {
    expect(kernelFrom(kernelWith(manifest), "k.wasm").manifest).toEqual(manifest);
  });

  it("may have exports, sections and keys that this cellrig does not know", () => {
    const later = JSON.parse(JSON.stringify(manifest).replaceAll("{", '{"later":[1],'));
    const wasm = Buffer.concat([kernelWith(later, '(func (export "later"))'), Buffer.from("\0\x07\x05later!")]);
    expect(kernelFrom(wasm, "k.wasm").manifest).toEqual(manifest);
  });

  it.each([
    [2, "Update cellrig, or build it again from its source."],
    [0, "Build it again from its source."],
  ])("gets one message for ABI %i, whatever else it has", (version, remedy) => {
    const wasm = watKernel("(param i32)", {
      more: '(import "a" "b" (func))',
      manifest: { abi: version, parameters: 3 },
    });
    expect(refusal(wasm)).toBe(
      `k.wasm cannot run on a board: it is for kernel ABI ${version}, and this cellrig runs ABI 1. ${remedy}`,
    );
  });
});

it.each(["kernel", "sweep", "cycler", "balance"])("takes the first release's %s.wasm", (name) => {
  expect(refusal(frozen(`${name}.wasm`))).toBe("");
});

it("gives the first release's kernel the outputs that it had, bare and as the desktop runner guards it", () => {
  const { memory, step } = instanceOf(frozen("kernel.wasm"));
  expect(exercise(new DataView(memory.buffer), step)).toEqual(FROZEN_OUTPUTS);
  const running = new DesktopKernel(kernelFrom(frozen("kernel.wasm"), "k.wasm"));
  expect(exercise(new DataView(running.memory.buffer, running.guarded.shift), portOf(running).step)).toEqual(
    FROZEN_OUTPUTS,
  );
});
