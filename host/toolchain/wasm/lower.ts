// Prepares a module for wasm2c: each load, each store and some arithmetic become calls to boards/runtime.
//
// wasm2c's own accesses are made for large hosts: 64-bit addresses, a size that is read at run time, and
// a copy byte by byte on a core that needs alignment. As imports they are ours to define, and they inline.
import { Kind, leb, readLeb, replaceSections, Section, section, sized, text, ValueType } from "./bytes.ts";
import { type FunctionBody, type Instruction, parseWasm } from "./module.ts";

const { I32, I64, F32, F64 } = ValueType;
const VALUE_TYPES: Record<string, ValueType> = { i32: I32, i64: I64, f32: F32, f64: F64 };
const [CALL, I32_CONST, FUNCTION_TYPE] = [0x10, 0x41, 0x60];
/** Beyond every memory, and the most that `leb` writes as a signed number. */
const LARGEST_OFFSET = 2 ** 31 - 1;
/** So that the generated C has the same form for a module that never touches memory. */
const ALWAYS_IMPORTED = "i32.load";

/** The instruction's own operands, then the offset of an access. */
function typeOf(name: string): number[] {
  const value = VALUE_TYPES[name.slice(0, 3)] ?? I32;
  const type = (parameters: number[], results: number[]): number[] =>
    [FUNCTION_TYPE, sized(parameters), sized(results)].flat();
  if (name.includes("load")) return type([I32, I32], [value]);
  if (name.includes("store")) return type([I32, value, I32], []);
  if (name.includes("wrap")) return type([I64], [value]);
  if (name.includes("extend")) return type([name.includes("i32_") ? I32 : value], [value]);
  return type([value, value], [value]);
}

/**
 * Takes a valid module that makes no indirect calls. Only the named functions stay exported.
 * `slow` matches the operations, beside loads and stores, that the board's compiler does badly.
 */
export function lower(wasm: Uint8Array, exports: string[], slow: RegExp = /^i64\.add$/): Uint8Array {
  const isLowered = ({ access, name }: Instruction): boolean => access !== undefined || slow.test(name);
  const module = parseWasm(wasm);
  const used = module.bodies.flatMap((body) => body.instructions.filter(isLowered).map(({ name }) => name));
  const lowered = [...new Set([ALWAYS_IMPORTED, ...used])];
  const imports = WebAssembly.Module.imports(new WebAssembly.Module(new Uint8Array(wasm)));
  const imported = imports.filter(({ kind }) => kind === "function").length;
  const moved = (index: number): number[] => leb(index < imported ? index : index + lowered.length);

  /** The number that a section starts with, and the bytes after it. */
  const contents = (id: Section): { first: number; rest: number[] } => {
    const found = module.sections.find((each) => each.id === id);
    if (!found) return { first: 0, rest: [] };
    const { value, end } = readLeb(wasm, readLeb(wasm, found.start + 1).end);
    return { first: value, rest: [...wasm.subarray(end, found.end)] };
  };
  const extended = (id: Section, entries: number[][]): number[] => {
    const { first, rest } = contents(id);
    return [id].concat(sized(leb(first + entries.length).concat(rest, entries.flat())));
  };
  const lowerBody = (body: FunctionBody): number[] => {
    const bytes = [...wasm.subarray(body.start, body.instructions[0]?.start)];
    for (const instruction of body.instructions) {
      const { name, start, end, access, callee } = instruction;
      if (access) bytes.push(I32_CONST, ...leb(Math.min(access.offset >>> 0, LARGEST_OFFSET)));
      if (isLowered(instruction)) bytes.push(CALL, ...leb(imported + lowered.indexOf(name)));
      else if (callee !== undefined) bytes.push(CALL, ...moved(callee));
      else for (const byte of wasm.subarray(start, end)) bytes.push(byte);
    }
    return sized(bytes);
  };

  const types = contents(Section.Type).first;
  const importOf = (name: string, index: number): number[] =>
    [text("rt"), text(name.replace(".", "_")), Kind.Function, leb(types + index)].flat();
  const exportOf = (name: string): number[] =>
    [text(name), Kind.Function, moved(module.exportedFunctions.get(name) ?? 0)].flat();
  return replaceSections(wasm, module.sections, {
    [Section.Custom]: [],
    [Section.Type]: extended(Section.Type, lowered.map(typeOf)).concat(extended(Section.Import, lowered.map(importOf))),
    [Section.Import]: [],
    [Section.Table]: [],
    [Section.Export]: section(Section.Export, exports.map(exportOf)),
    [Section.Start]: [Section.Start, ...sized(moved(contents(Section.Start).first))],
    [Section.Element]: [],
    [Section.Code]: section(Section.Code, module.bodies.map(lowerBody)),
  });
}
