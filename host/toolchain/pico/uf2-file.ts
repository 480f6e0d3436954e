// A user's .uf2 file. A boot ROM passes over a bad block in silence and waits for ever, so it is checked here.
import { openBytes } from "../../common/bytes.ts";
import { InputError } from "../../common/errors.ts";
import { UF2 } from "./uf2.ts";

/** The RP2040 addresses 16 MB of flash, and half of each block is payload. */
const LARGEST_MB = 34;

/** Why an RP2040 would not take the file, if it would not. */
export function uf2Problem(file: Buffer): string | undefined {
  const { blockBytes, magics, endMagic, hasFamily, rp2040Family, payloadBytes } = UF2;
  const word = (block: number, index: number): number => file.readUInt32LE(block * blockBytes + 4 * index);
  if (file.length < blockBytes || word(0, 0) !== magics[0]) return "it is not a UF2 file";
  const blocks = Math.floor(file.length / blockBytes);
  if (!(word(0, 2) & hasFamily) || word(0, 7) !== rp2040Family) return "it is for another chip than the RP2040";
  if (file.length < word(0, 6) * blockBytes) return "it is cut short";
  for (let block = 0; block < blocks; block++) {
    const header = [...magics, word(0, 2), word(block, 3), payloadBytes, block, file.length / blockBytes, rp2040Family];
    if (header.some((value, index) => word(block, index) !== value) || word(block, 127) !== endMagic) {
      return `its block ${block + 1} is damaged`;
    }
  }
  return undefined;
}

export function readUf2(path: string): Uint8Array {
  const { size, read } = openBytes(path, LARGEST_MB);
  const file = read(0, size);
  const problem = uf2Problem(file);
  if (problem)
    throw new InputError(`${path} cannot go on a Pico: ${problem}. Make it with \`cellrig build --target pico\`.`);
  return file;
}
