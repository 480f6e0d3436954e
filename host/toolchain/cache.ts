import { mkdirSync, readFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { statOf } from "../common/file-status.ts";
import { homePath } from "../common/home.ts";
import { replaceFile } from "../common/replace-file.ts";
import { sha256 } from "../common/sha256.ts";

const HASH_CHARACTERS = 64;

/** An entry is the hash of its contents and then those, so that a damaged one is built again and never run. */
function read(path: string): Uint8Array | undefined {
  try {
    const entry = readFileSync(path);
    const contents = entry.subarray(HASH_CHARACTERS);
    return entry.toString("latin1", 0, HASH_CHARACTERS) === sha256(contents) ? contents : undefined;
  } catch {
    return undefined;
  }
}

function write(folder: string, name: string, contents: Uint8Array): boolean {
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    replaceFile(join(folder, name), Buffer.concat([Buffer.from(sha256(contents)), contents]));
    return true;
  } catch {
    return false;
  }
}

/** Others can write to the temp folder, so an entry there counts only inside a folder that is this user's alone. */
function spareFolder(): string[] {
  const uid = process.getuid?.();
  const folder = join(tmpdir(), `cellrig-cache-${uid ?? "user"}`);
  const found = statOf(folder);
  return !found || uid === undefined || (found.uid === uid && (found.mode & 0o077) === 0) ? [folder] : [];
}

/**
 * What `build` gives, kept under the hash of all that it depends on. `isCurrent` is for what only the build can tell.
 * A cache that cannot be written only costs time.
 */
export async function cached(
  inputs: (Uint8Array | string)[],
  build: () => Promise<Uint8Array>,
  isCurrent = (_contents: Uint8Array): boolean => true,
): Promise<Uint8Array> {
  const name = sha256(inputs.map((input) => sha256(input)).join());
  for (const folder of [homePath("cache"), ...spareFolder()]) {
    const found = read(join(folder, name));
    if (found && isCurrent(found)) return found;
  }
  const contents = await build();
  [homePath("cache"), ...spareFolder()].some((folder) => write(folder, name, contents));
  return contents;
}
