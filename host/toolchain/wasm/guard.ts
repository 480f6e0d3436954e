// Makes a kernel fail in V8 just as it would on a microcontroller, at almost no cost in speed.
//
// Bounds: a board gives a kernel only the bytes that it declares, while V8 gives a whole page. Every
// access is shifted so that the kernel's memory ends where the page does, and V8's own check traps.
//
// Hangs: each call and each turn of a loop takes one from a fuel word, and traps at zero. The word is
// at address 0, below the shifted memory, where the kernel cannot reach. No clock is involved, so a
// slow or suspended computer never looks like a hang.
import { leb, replaceSections, Section, section, sized } from "./bytes.ts";
import { type FunctionBody, parseWasm } from "./module.ts";

const PAGE_BYTES = 65536;
/** For the top level of the kernel's files. Even with software floats a board ends it within seconds. */
const START_FUEL = 200_000;

const ADDRESS_0 = [0x41, 0];
const LOAD_FUEL = [...ADDRESS_0, 0x28, 2, 0];
// fuel = fuel - 1; if (fuel == 0) unreachable
const BURN_FUEL = [...ADDRESS_0, ...LOAD_FUEL, 0x41, 1, 0x6b, 0x36, 2, 0, ...LOAD_FUEL, 0x45, 0x04, 0x40, 0x00, 0x0b];

function guardBody(wasm: Uint8Array, body: FunctionBody, shift: number): number[] {
  const bytes = [...wasm.subarray(body.start, body.instructions[0]?.start), ...BURN_FUEL];
  for (const { name, start, end, access } of body.instructions) {
    if (access)
      bytes.push(wasm[start] ?? 0, access.flags, ...leb(Math.min((access.offset >>> 0) + shift, 2 ** 32 - 1)));
    else for (const byte of wasm.subarray(start, end)) bytes.push(byte);
    if (name === "loop") bytes.push(...BURN_FUEL);
  }
  return sized(bytes);
}

/** Takes a validated kernel. `shift` is where its address 0 now lies. */
export function guardKernel(wasm: Uint8Array, memory_bytes: number): { wasm: Uint8Array<ArrayBuffer>; shift: number } {
  const shift = PAGE_BYTES - memory_bytes;
  const module = parseWasm(wasm);
  const segment = (offset: number, bytes: Uint8Array): number[] =>
    [0, 0x41, ...leb(offset), 0x0b].concat(sized([...bytes]));
  const bodies = module.bodies.map((body) => guardBody(wasm, body, shift));
  const replaced = {
    [Section.Custom]: [],
    [Section.Code]: section(Section.Code, bodies),
    [Section.Data]: [],
    [Section.DataCount]: [],
  };
  const data = section(Section.Data, [
    segment(0, new Uint8Array(Uint32Array.of(START_FUEL).buffer)),
    ...module.data.map(({ offset = 0, bytes }) => segment(offset + shift, bytes)),
  ]);
  return { wasm: replaceSections(wasm, module.sections, replaced, data), shift };
}
