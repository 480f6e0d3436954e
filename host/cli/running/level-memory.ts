import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

const COLLECT_EVERY_MS = 3000;

/**
 * Left alone, V8 trades tens of megabytes for rarer collections as a long run goes on. A run's live data
 * are small, so a full collection takes milliseconds. For commands only: it changes the whole process.
 */
export function keepMemoryLevel(): void {
  let collect: (() => void) | undefined;
  setInterval(() => {
    // Not at start-up: a changed flag voids Node's code cache, which the simulator's thread starts from.
    if (!collect) setFlagsFromString("--expose-gc --semi-space-growth-factor=1");
    collect ??= runInNewContext("gc") as () => void;
    collect();
  }, COLLECT_EVERY_MS).unref();
}
