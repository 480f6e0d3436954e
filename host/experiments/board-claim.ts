// One host for each board on this computer. A port's own lock goes when the port does; this one follows the board.
import { chmodSync, mkdirSync } from "node:fs";
import { resolve, win32 } from "node:path";
import { BoardError } from "../common/errors.ts";
import type { Board } from "../link/board.ts";
import type { Identity } from "../link/identity.ts";
import { deviceOf } from "../link/ports.ts";
import { isSimulatedId } from "../runner/simulated-id.ts";
import { bestEffort } from "../runs/files/append-file.ts";
import { describeHolder, type Holder, Lock } from "../runs/locks/lock.ts";

/** The same for every user and every CELLRIG_HOME. The temporary folder is each user's own on Windows and macOS. */
export const claimsFolder = (platform = process.platform): string =>
  platform === "win32"
    ? win32.join(process.env.ProgramData || "C:\\ProgramData", "cellrig-boards")
    : "/tmp/cellrig-boards";

/** Only a folder that is made here is opened to all: whatever has its name already may be a link to anything. */
function makeShared(folder: string): void {
  if (mkdirSync(folder, { recursive: true }) !== undefined) bestEffort(() => chmodSync(folder, 0o1777));
}

/** For a board on a port that has just been greeted. Throws a BoardError if another host has it. */
export function claimBoard(
  board: Board,
  { id }: Identity,
  warn: (message: string) => void,
  folder = claimsFolder(),
): Lock | undefined {
  const { name } = board.transport;
  const note = { id, port: resolve(name), tag: `${board.tagSessions()}` };
  // Emulators with one seed share an id. They differ in their ports, and in the tag that their hosts gave them.
  const isRival = ({ note: other }: Holder): boolean =>
    other.id === id &&
    (!isSimulatedId(id) || other.tag === `${board.greetedTag}` || deviceOf(other.port ?? "") === deviceOf(note.port));
  let taken: Lock | Holder;
  try {
    makeShared(folder);
    taken = Lock.take(folder, note, isRival);
  } catch {
    warn(`${folder} cannot be written, so another cellrig could take this board while its link is down.`);
    return undefined;
  }
  if (taken instanceof Lock) {
    // A strict umask would hide the lock from other users.
    bestEffort(() => chmodSync(taken.file, 0o644));
    return taken;
  }
  throw new BoardError(
    `The board on ${name} is busy: another cellrig has it (${describeHolder(taken)}), and may be waiting for its link. Stop that one first.`,
  );
}
