import { once } from "node:events";
import { resolve } from "node:path";
import { BoardError, InputError } from "../../common/errors.ts";
import { isFolder } from "../../common/file-status.ts";
import { counted } from "../../common/wording.ts";
import { DEEPEST, findOwnRuns } from "../../remote/find-runs.ts";
import type { PublishFlags } from "../commands/publish.ts";
import { EXIT_STATUS } from "../exit-status.ts";
import { printJson, warn } from "../output/print.ts";
import { startPublisher } from "../running/mqtt.ts";
import { stopSignal } from "../running/stop-signal.ts";

const PATIENCE_ms = 15_000;
const AFTER_SIGNAL_ms = 3000;

export async function publish(folder: string, flags: PublishFlags): Promise<void> {
  if (!isFolder(folder)) throw new InputError(`${folder} is not a folder. Give a run, or a folder of runs.`);
  let found = new Set(findOwnRuns(resolve(folder)));
  if (found.size === 0 && !flags.watch) {
    throw new InputError(
      `${folder} holds no run of this computer's: no run.json within ${DEEPEST} levels. Give a run, or a folder of runs.`,
    );
  }
  const search = (): Set<string> => {
    found = new Set(findOwnRuns(resolve(folder), found));
    return found;
  };
  const publisher = startPublisher(flags, {
    folders: search,
    fromStart: !flags.watch,
    connectionWarning: flags.watch ? warn : () => {},
  });
  const { connection, options } = publisher;
  const signal = stopSignal();
  if (flags.watch) {
    console.error(`Publishing ${folder} to ${connection.broker.address} as ${options.bench}. Ctrl-C ends it.`);
    await once(signal, "abort");
  }
  const isSent = await publisher.finish(PATIENCE_ms, flags.watch ? AbortSignal.timeout(AFTER_SIGNAL_ms) : signal);
  if (signal.aborted) process.exitCode = EXIT_STATUS.interrupted;
  else if (!isSent) {
    const problem = connection.problem ?? `The broker at ${connection.broker.address} does not answer. Check it.`;
    throw publisher.hasBeenHeard ? new BoardError(`Not all was sent. ${problem}`) : new InputError(problem);
  }

  const { byTopic, unreadable } = publisher.runs;
  const runs = [...byTopic.values()].filter((run) => !unreadable.has(run.folder));
  const sent = new Set(runs.map((run) => run.folder));
  const left = isSent && !flags.watch ? [...found].filter((run) => !sent.has(run)) : [];
  if (flags.json) printJson({ bench: options.bench, runs: runs.map(({ folder, topic }) => ({ run: folder, topic })) });
  else if (isSent) console.log(`Published ${counted(runs.length, "run")} as ${options.bench}.`);
  if (left.length === 0) return;
  throw new InputError(
    `${left[0]}${left.length > 1 ? ` and ${left.length - 1} more` : ""}: not published. A run needs readable files and a whole run.json, and a copy of it another name.`,
  );
}
