import { homedir } from "node:os";
import { join } from "node:path";

/** Where cellrig keeps what belongs to a board and not to a project: CELLRIG_HOME, or else ~/.cellrig. */
export function homePath(...parts: string[]): string {
  return join(process.env.CELLRIG_HOME || join(homedir(), ".cellrig"), ...parts);
}
