// What the RP2040's boot ROM does with a UF2 file, and then with the flash. It ignores what it dislikes; this says why.
import { BOOT2_BYTES, boot2Crc, FLASH_AT, UF2 } from "../../toolchain/pico/uf2.ts";
import { uf2Problem } from "../../toolchain/pico/uf2-file.ts";
import { type Chip, RAM_AT, RAM_BYTES } from "./chip.ts";
import { violation } from "./violation.ts";

const FLASH_BYTES = 2 ** 21;
const ADDRESS_AT = 12;

export function flashFromUf2(uf2: Uint8Array): Buffer {
  const { blockBytes, headerBytes, payloadBytes } = UF2;
  const file = Buffer.from(uf2);
  const problem = uf2Problem(file);
  if (problem) violation(`the UF2 file is refused, because ${problem}`);
  const payloads = Array.from({ length: file.length / blockBytes }, (_, index) => {
    const [block, offset] = [file.subarray(index * blockBytes), index * payloadBytes];
    // In order and with no gap, which also keeps clear of erratum RP2040-E14.
    if (block.readUInt32LE(ADDRESS_AT) !== FLASH_AT + offset || offset >= FLASH_BYTES) {
      violation(`block ${index + 1} of the UF2 file is not the next page of the flash`);
    }
    return block.subarray(headerBytes, headerBytes + payloadBytes);
  });
  return Buffer.concat(payloads);
}

export function enterBoot2(chip: Chip, flash: Buffer): void {
  if (flash.readUInt32LE(BOOT2_BYTES - 4) !== boot2Crc(flash)) violation("the second boot stage fails its CRC");
  chip.sram.set(flash.subarray(0, BOOT2_BYTES), RAM_BYTES - BOOT2_BYTES);
  chip.core.PC = RAM_AT + RAM_BYTES - BOOT2_BYTES;
  chip.core.SP = chip.core.PC;
  chip.core.LR = 0;
}
