// Node has four threads for files and serial ports alike. A hundred runs on a slow disk must not fill them with syncs.
import { fsync } from "node:fs";

const MOST_AT_ONCE = 2;
/** With no more files open than a few runs have, a sync starts at once, even if the event loop never turns. */
const FEW_FILES = 24;

const waiting: (() => void)[] = [];
let running = 0;

/** The descriptors of the files that are being written. */
export const openFiles = new Set<number>();

export const isCrowded = (): boolean => openFiles.size > FEW_FILES;

/** `done` gets the error, if there is one that means lost data. The file must stay open until then. */
export function queueSync(fd: number, done: (error: Error | undefined) => void): void {
  const start = (): void => {
    running++;
    fsync(fd, (error) => {
      running--;
      waiting.shift()?.();
      const unsupported = error?.code === "EINVAL" || error?.code === "ENOTSUP";
      done(error && !unsupported ? error : undefined);
    });
  };
  if (running < MOST_AT_ONCE || !isCrowded()) start();
  else waiting.push(start);
}
