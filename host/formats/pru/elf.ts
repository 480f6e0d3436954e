// A PRU's ELF file, read as Linux's remoteproc reads it (remoteproc_elf_loader.c and pru_rproc.c).
import { InputError } from "../../common/errors.ts";
import { PRU_CODE_BYTES, PRU_DATA_BYTES, SHARED_AT, SHARED_BYTES } from "./pru-memory.ts";

export interface Segment {
  /** `data` is both data RAMs: the core's own from 0, and then the other's. */
  memory: "code" | "data" | "shared";
  /** From the start of that memory. */
  offset: number;
  /** What it takes there. remoteproc leaves any bytes beyond `contents` as they were. */
  bytes: number;
  contents: Uint8Array;
}

export interface PruProgram {
  /** An offset into the code. */
  entry: number;
  segments: Segment[];
}

const [HEADER_BYTES, SEGMENT_BYTES, SECTION_BYTES, TABLE_BYTES] = [52, 32, 40, 16];
const [TI_PRU, LOADABLE, EXECUTABLE] = [144, 1, 1];
/** remoteproc drops the higher bits, by which the GNU tools mark an address as one of code. */
const CODE_MASK = 0xf_ffff;
const TABLE_NAME = ".resource_table\0";

type Refuse = (problem: string) => never;

const refuser =
  (name: string): Refuse =>
  (problem) => {
    throw new InputError(
      `${name} is not an image for a PRU: ${problem}. Build it with \`cellrig build --target pru\`.`,
    );
  };

function slice(file: Buffer, offset: number, bytes: number, refuse: Refuse): Buffer {
  return offset + bytes <= file.length ? file.subarray(offset, offset + bytes) : refuse("it is cut short");
}

function entries(file: Buffer, offset: number, count: number, bytes: number, refuse: Refuse): Buffer[] {
  const table = slice(file, offset, count * bytes, refuse);
  return Array.from({ length: count }, (_, index) => table.subarray(index * bytes, (index + 1) * bytes));
}

function checkResourceTable(file: Buffer, refuse: Refuse): void {
  const sections = entries(file, file.readUInt32LE(32), file.readUInt16LE(48), SECTION_BYTES, refuse);
  const names = sections[file.readUInt16LE(50)]?.readUInt32LE(16) ?? refuse("its sections have no names");
  const nameAt = (section: Buffer): number => names + section.readUInt32LE(0);
  const found = sections.find(
    (each) => file.toString("latin1", nameAt(each), nameAt(each) + TABLE_NAME.length) === TABLE_NAME,
  );
  if (!found) refuse("it has no resource table");
  const table = slice(file, found.readUInt32LE(16), found.readUInt32LE(20), refuse);
  if (table.length < TABLE_BYTES || table.readUInt32LE(0) !== 1 || table.readBigUInt64LE(8) !== 0n) {
    refuse("its resource table is damaged");
  }
}

/** Makes no check of the sizes, so that a build can tell them. `name` is for messages. */
export function parsePruElf(bytes: Uint8Array, name: string): PruProgram {
  const refuse: Refuse = refuser(name);
  const file = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (file.length < HEADER_BYTES || file.toString("latin1", 0, 6) !== "\x7fELF\x01\x01") {
    refuse("it is not a 32-bit, little-endian ELF file");
  }
  if (file.readUInt16LE(18) !== TI_PRU) refuse("it is for another processor");
  checkResourceTable(file, refuse);
  const segments = entries(file, file.readUInt32LE(28), file.readUInt16LE(44), SEGMENT_BYTES, refuse)
    .filter((header) => header.readUInt32LE(0) === LOADABLE)
    .map((header): Segment => {
      const [address, size] = [header.readUInt32LE(12), header.readUInt32LE(20)];
      const contents = slice(file, header.readUInt32LE(4), header.readUInt32LE(16), refuse);
      if (size === 0 || contents.length > size) refuse("a segment's size is wrong");
      const rest = { bytes: size, contents };
      if (header.readUInt32LE(24) & EXECUTABLE) return { memory: "code", offset: address & CODE_MASK, ...rest };
      if (address >= SHARED_AT) return { memory: "shared", offset: address - SHARED_AT, ...rest };
      return { memory: "data", offset: address, ...rest };
    });
  if (!segments.some(({ memory }) => memory === "code")) refuse("it has no code");
  return { entry: file.readUInt32LE(24) & CODE_MASK, segments };
}

function fits({ memory, offset, bytes }: Segment): boolean {
  if (memory === "data") return offset < 2 * PRU_DATA_BYTES && (offset % PRU_DATA_BYTES) + bytes <= PRU_DATA_BYTES;
  return offset + bytes <= (memory === "code" ? PRU_CODE_BYTES : SHARED_BYTES);
}

/** Throws an InputError for a file that remoteproc would not load. */
export function readPruElf(bytes: Uint8Array, name: string): PruProgram {
  const program = parsePruElf(bytes, name);
  const outside = program.segments.find((segment) => !fits(segment));
  if (outside) refuser(name)(`a segment of ${outside.bytes} bytes does not fit the ${outside.memory} memory`);
  return program;
}
