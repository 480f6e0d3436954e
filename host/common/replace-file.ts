import { randomUUID } from "node:crypto";
import { renameSync, rmSync, writeFileSync } from "node:fs";

/** Never leaves half a file in place of a whole one, even after a power cut. Throws the file system's own errors. */
export function replaceFile(path: string, contents: Uint8Array | string): void {
  const draft = `${path}.${randomUUID().slice(0, 8)}`;
  try {
    writeFileSync(draft, contents, { flag: "wx", flush: true });
    renameSync(draft, path);
  } catch (error) {
    try {
      rmSync(draft);
    } catch {}
    throw error;
  }
}
