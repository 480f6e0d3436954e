// One host for each board on this computer. A port's own lock goes when the port does; this one follows the board.
import { chmodSync, mkdirSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { BoardError } from "../common/errors.ts";
import type { Board } from "../link/board.ts";
import type { Identity } from "../link/identity.ts";
import { deviceOf } from "../link/ports.ts";
import { isSimulatedId } from "../runner/simulated-id.ts";
import { bestEffort } from "../runs/append-file.ts";
import { describeHolder, type Holder, Lock } from "../runs/lock.ts";

/** The same for every user and every CELLRIG_HOME, so TMPDIR is not heeded. */
const FOLDER = join(process.platform === "win32" ? tmpdir() : "/tmp", "cellrig-boards");

/** For a board on a port that has just been greeted. Throws a BoardError if another host has it. */
export function claimBoard(board: Board, { id }: Identity, warn: (message: string) => void): Lock | undefined {
  const { name } = board.transport;
  const note = { id, port: resolve(name), tag: `${board.tagSessions()}` };
  // Emulators with one seed share an id. They differ in their ports, and in the tag that their hosts gave them.
  const isRival = ({ note: other }: Holder): boolean =>
    other.id === id &&
    (!isSimulatedId(id) || other.tag === `${board.greetedTag}` || deviceOf(other.port ?? "") === deviceOf(note.port));
  let taken: Lock | Holder;
  try {
    mkdirSync(FOLDER, { recursive: true });
    bestEffort(() => chmodSync(FOLDER, 0o1777));
    taken = Lock.take(FOLDER, note, isRival);
  } catch {
    warn(`${FOLDER} cannot be written, so another cellrig could take this board while its link is down.`);
    return undefined;
  }
  if (taken instanceof Lock) return taken;
  throw new BoardError(
    `The board on ${name} is busy: another cellrig has it (${describeHolder(taken)}), and may be waiting for its link. Stop that one first.`,
  );
}
