import { closeSync, constants, openSync } from "node:fs";
import { constants as system } from "node:os";
import { getSystemErrorName } from "node:util";
import { BoardError } from "../../common/errors.ts";
import { LINK_BYTES, SHARED_PHYSICAL_AT } from "../../formats/pru/pru-memory.ts";
import type { SharedMemory } from "./ring.ts";
import { systemFailure, systemPath } from "./system.ts";

/** What boards/beaglebone-linux/mapping.c offers. */
export interface Mapping extends Pick<SharedMemory, "readWord" | "writeWord"> {
  map(fd: number, address: number, bytes: number): number;
  unmap(): void;
}

/** Bytes by whole words. A word that is written in part is read first, which is safe as each word has one writer. */
function memoryOfWords({ readWord, writeWord }: Pick<Mapping, "readWord" | "writeWord">): SharedMemory {
  const wordsAround = (offset: number, length: number): { start: number; words: Buffer } => {
    const start = offset & ~3;
    const words = Buffer.alloc((offset - start + length + 3) & ~3);
    for (let at = 0; at < words.length; at += 4) words.writeUInt32LE(readWord(start + at), at);
    return { start, words };
  };
  return {
    readWord,
    writeWord,
    read(offset, length) {
      const { start, words } = wordsAround(offset, length);
      return words.subarray(offset - start, offset - start + length);
    },
    write(offset, bytes) {
      const { start, words } = wordsAround(offset, bytes.length);
      words.set(bytes, offset - start);
      for (let at = 0; at < words.length; at += 4) writeWord(start + at, words.readUInt32LE(at));
    },
  };
}

/** Maps the link's page for this host alone, until `mapping.unmap()`. remoteproc must have the PRUs, or it has no clock. */
export function mapSharedRam(mapping: Mapping): SharedMemory {
  const path = systemPath("dev/mem");
  let fd: number;
  try {
    // O_SYNC asks for a mapping that is not cached.
    fd = openSync(path, constants.O_RDWR | constants.O_SYNC);
  } catch (error) {
    throw systemFailure(`open ${path}`, error);
  }
  const errno = mapping.map(fd, SHARED_PHYSICAL_AT, LINK_BYTES);
  // The mapping keeps the file open, and with it the lock.
  closeSync(fd);
  if (errno === 0) return memoryOfWords(mapping);
  throw new BoardError(
    errno === system.errno.EWOULDBLOCK
      ? "The BeagleBone is busy: another cellrig has it. Stop that one first."
      : `Linux refuses to map the PRUs' RAM from ${path} (${getSystemErrorName(-errno)}). If it was built with CONFIG_IO_STRICT_DEVMEM, add iomem=relaxed to cmdline in /boot/uEnv.txt, and reboot.`,
  );
}
