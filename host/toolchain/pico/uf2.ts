// The file that a Pico's BOOTSEL drive takes: github.com/microsoft/uf2, and section 2.8.4 of the RP2040 datasheet.

export const FLASH_AT = 0x1000_0000;
export const BOOT2_BYTES = 256;
export const UF2 = {
  blockBytes: 512,
  headerBytes: 32,
  payloadBytes: 256,
  magics: [0x0a32_4655, 0x9e5d_5157],
  endMagic: 0x0ab1_6f30,
  hasFamily: 0x2000,
  rp2040Family: 0xe48b_ff56,
};

/** CRC-32/MPEG-2 of all but the last word of the second boot stage, which the boot ROM compares with that word. */
export function boot2Crc(flash: Uint8Array): number {
  let crc = ~0;
  for (const byte of flash.subarray(0, BOOT2_BYTES - 4)) {
    crc ^= byte << 24;
    for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc < 0 ? 0x04c1_1db7 : 0);
  }
  return crc >>> 0;
}

/** `flash` is the flash's contents from its first byte. */
export function encodeUf2(flash: Uint8Array): Uint8Array {
  const { blockBytes, headerBytes, payloadBytes } = UF2;
  const blocks = Math.ceil(flash.length / payloadBytes);
  const file = Buffer.alloc(blocks * blockBytes);
  for (let index = 0; index < blocks; index++) {
    const block = file.subarray(index * blockBytes, (index + 1) * blockBytes);
    const at = index * payloadBytes;
    const header = [...UF2.magics, UF2.hasFamily, FLASH_AT + at, payloadBytes, index, blocks, UF2.rp2040Family];
    for (const [place, word] of header.entries()) block.writeUInt32LE(word, 4 * place);
    block.set(flash.subarray(at, at + payloadBytes), headerBytes);
    block.writeUInt32LE(UF2.endMagic, blockBytes - 4);
  }
  return file;
}
