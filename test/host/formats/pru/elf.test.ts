import fc from "fast-check";
import { expect, it } from "vitest";
import { InputError } from "../../../../host/common/errors.ts";
import { readPruElf } from "../../../../host/formats/pru/elf.ts";

const words = (...values: number[]) => Buffer.from(Uint32Array.from(values).buffer);
const [TABLE_AT, NAMES_AT, SECTIONS_AT, SEGMENTS_AT] = [52, 68, 88, 168];

/** Each segment is [address, bytes, flags], and its contents are the file's first four bytes. */
function elf(...segments: number[][]) {
  return Buffer.concat([
    Buffer.from("\x7fELF\x01\x01\x01".padEnd(16, "\0"), "latin1"),
    words(
      2 | (144 << 16),
      1,
      0x2000_0004,
      SEGMENTS_AT,
      SECTIONS_AT,
      0,
      52 | (32 << 16),
      segments.length | (40 << 16),
      2,
    ),
    words(1, 0, 0, 0),
    Buffer.from("\0.resource_table".padEnd(20, "\0")),
    words(0, 3, 0, 0, NAMES_AT, 20, 0, 0, 0, 0),
    words(1, 1, 3, 0, TABLE_AT, 16, 0, 0, 0, 0),
    ...segments.map(([address, bytes, flags]) => words(1, 0, address!, address!, 4, bytes!, flags!, 4)),
  ]);
}
const CODE = [0x2000_0000, 8192, 5];
const SOUND = elf(CODE, [0, 8192, 6], [0x2000, 4, 6], [0x1_1000, 8192, 6]);

it("places each segment as remoteproc does", () => {
  const { entry, segments } = readPruElf(SOUND, "a.elf");
  expect([entry, ...segments.map(({ memory, offset, contents }) => [memory, offset, contents.length])]).toEqual([
    4,
    ["code", 0, 4],
    ["data", 0, 4],
    ["data", 0x2000, 4],
    ["shared", 0x1000, 4],
  ]);
});

it.each([
  [Buffer.from("(module)"), /not a 32-bit/],
  [SOUND.with(18, 40), /another processor/],
  [SOUND.with(NAMES_AT + 1, 0), /no resource table/],
  [SOUND.with(TABLE_AT, 2), /resource table is damaged/],
  [SOUND.subarray(0, -1), /cut short/],
  [elf([0, 4, 6]), /no code/],
  [elf(CODE, [0, 0, 6]), /size is wrong/],
  [elf([0x2000_0000, 8196, 5]), /8196 bytes does not fit the code/],
  [elf(CODE, [4, 8192, 6]), /does not fit the data/],
  [elf(CODE, [0x4000, 4, 6]), /does not fit the data/],
  [elf(CODE, [0x1_2ffd, 4, 6]), /does not fit the shared/],
])("refuses what remoteproc would, case %#", (file, why) => {
  expect(() => readPruElf(file, "a.elf")).toThrow(why);
});

it("reads a damaged file, or refuses it by name", () => {
  const damage = fc.array(fc.tuple(fc.nat(SOUND.length - 1), fc.nat(255)), { minLength: 1, maxLength: 4 });
  const property = fc.property(damage, (changes) => {
    const file = Buffer.from(SOUND);
    for (const [at, byte] of changes) file[at] = byte;
    try {
      return readPruElf(file, "a.elf").segments.every(({ offset, contents }) => offset + contents.length <= 0x4000);
    } catch (error) {
      return error instanceof InputError && error.message.startsWith("a.elf");
    }
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});
