import { mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";

export function save(path: string, contents: Uint8Array | string): void {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, contents);
}
