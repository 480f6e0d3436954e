// The pieces of the WASM binary format that our passes write.

const HEADER_BYTES = 8;

export enum Section {
  Custom = 0,
  Type = 1,
  Import = 2,
  Table = 4,
  Global = 6,
  Export = 7,
  Start = 8,
  Element = 9,
  Code = 10,
  Data = 11,
  DataCount = 12,
}

export enum ValueType {
  I32 = 0x7f,
  I64 = 0x7e,
  F32 = 0x7d,
  /** The last of the numbers: vectors and references are lower. */
  F64 = 0x7c,
}

/** Of an import or an export. */
export enum Kind {
  Function = 0,
  Memory = 2,
  Global = 3,
}

/** LEB128 in five bytes, which reads the same signed or unsigned below 2^31. */
export function leb(value: number): number[] {
  return [0, 7, 14, 21, 28].map((shift) => ((value >>> shift) & 0x7f) | (shift < 28 ? 0x80 : 0));
}

export const sized = (bytes: number[]): number[] => leb(bytes.length).concat(bytes);

export const text = (value: string): number[] => sized([...Buffer.from(value)]);

export const section = (id: Section, entries: number[][]): number[] =>
  [id].concat(sized(leb(entries.length).concat(entries.flat())));

/** The module with other bytes in the place of some of its `sections`. */
export function replaceSections(
  wasm: Uint8Array,
  sections: { id: Section; start: number; end: number }[],
  replaced: Partial<Record<Section, number[]>>,
  appended: number[] = [],
): Uint8Array<ArrayBuffer> {
  const parts = sections.map(({ id, start, end }) => replaced[id] ?? wasm.subarray(start, end));
  return new Uint8Array(
    Buffer.concat([wasm.subarray(0, HEADER_BYTES), ...parts, appended].map((part) => Uint8Array.from(part))),
  );
}

/** The unsigned LEB128 number at `start`, and where the next thing begins. */
export function readLeb(wasm: Uint8Array, start: number): { value: number; end: number } {
  let value = 0;
  for (let at = start; ; at++) {
    const byte = wasm[at] ?? 0;
    value += (byte & 0x7f) * 128 ** (at - start);
    if (byte < 0x80) return { value, end: at + 1 };
  }
}
