// Runs a kernel's top level here, for a board that has no room for its code: tables and floats then cost it nothing.
import type { Kernel } from "../kernel.ts";
import { Kind, leb, replaceSections, Section, section, text, ValueType } from "./bytes.ts";
import { parseWasm } from "./module.ts";

const END = 0x0b;

/** Signed LEB128, in as many bytes as `bits` can need. */
function signedLeb(value: bigint, bits: number): number[] {
  const length = Math.ceil(bits / 7);
  return Array.from({ length }, (_, at) => Number((value >> BigInt(7 * at)) & 0x7fn) | (at < length - 1 ? 0x80 : 0));
}

function constant(type: ValueType, value: number | bigint): number[] {
  if (type === ValueType.I32) return [0x41, ...signedLeb(BigInt(value), 32)];
  if (type === ValueType.I64) return [0x42, ...signedLeb(BigInt(value), 64)];
  if (type === ValueType.F32) return [0x43, ...new Uint8Array(Float32Array.of(Number(value)).buffer)];
  return [0x44, ...new Uint8Array(Float64Array.of(Number(value)).buffer)];
}

/** The module with no top level and no data, and the memory that it must be given. Its globals keep their values. */
export function started({ wasm, manifest }: Kernel): { wasm: Uint8Array; memory: Uint8Array } {
  const { sections, globals } = parseWasm(wasm);
  const exportOf = (name: string, kind: Kind, index: number): number[] => [text(name), kind, leb(index)].flat();
  const everything = [
    exportOf("memory", Kind.Memory, 0),
    ...globals.map((_, at) => exportOf(`${at}`, Kind.Global, at)),
  ];
  const opened = replaceSections(wasm, sections, { [Section.Export]: section(Section.Export, everything) });
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(opened));
  const values = globals.map(({ type, mutable }, at) =>
    [type, mutable, constant(type, (exports[at] as WebAssembly.Global).value), END].flat(),
  );
  return {
    wasm: replaceSections(wasm, sections, {
      [Section.Global]: section(Section.Global, values),
      [Section.Custom]: [],
      [Section.Start]: [],
      [Section.Data]: [],
      [Section.DataCount]: [],
    }),
    memory: new Uint8Array((exports.memory as WebAssembly.Memory).buffer, 0, manifest.memory_bytes),
  };
}
