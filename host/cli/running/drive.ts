// What every command that drives a board does before and after its experiment.

import { InputError } from "../../common/errors.ts";
import type { BenchOptions } from "../../experiments/bench.ts";
import type { RunOutcome } from "../../experiments/recording.ts";
import { formatDuration, formatQuantity } from "../../formats/quantity.ts";
import type { RigKind, RigOf } from "../../formats/rigs/rigs.ts";
import { isSimulatedBoard } from "../../runner/simulated-boards.ts";
import { StorageError } from "../../runs/files/append-file.ts";
import { RunFolder } from "../../runs/run-folder.ts";
import { EXIT_STATUS } from "../exit-status.ts";
import type { BoardFlags } from "../options/board.ts";
import type { JsonFlag } from "../options/common.ts";
import { printJson, warn } from "../output/print.ts";
import { startQueueing, stopQueueing } from "../output/standard-error.ts";
import { checkBoardName, rigOptions } from "../parse/rig-options.ts";
import { keepMemoryLevel } from "./level-memory.ts";
import { stopSignal } from "./stop-signal.ts";
import { watchRuns } from "./watch-runs.ts";

function checkPortFlags(flags: BoardFlags): void {
  const option = (["soc", "seed", "inject"] as const).find((name) => flags[name] !== undefined);
  if (option === undefined) return;
  throw new InputError(
    `--${option} sets up a simulated rig, and ${flags.board} is a port. Leave it out; for a simulated board behind a port, give it to \`cellrig emulate\`.`,
  );
}

/** For a command: signals stop the run, and warnings go to standard error. */
export async function benchOptions<Kind extends RigKind = RigKind>(
  flags: BoardFlags,
  ...kinds: Kind[]
): Promise<BenchOptions<RigOf<Kind>>> {
  keepMemoryLevel();
  startQueueing();
  const options = await benchOptionsFor({ signal: stopSignal(), warn }, flags, ...kinds);
  await watchRuns(flags, flags.out);
  return options;
}

export async function benchOptionsFor<Kind extends RigKind = RigKind>(
  caller: Pick<BenchOptions, "signal" | "warn">,
  flags: BoardFlags,
  ...kinds: Kind[]
): Promise<BenchOptions<RigOf<Kind>>> {
  checkBoardName(flags.board);
  if (!isSimulatedBoard(flags.board)) checkPortFlags(flags);
  const said = new Set<string>();
  const warnOnce = (message: string): void => {
    if (!said.has(message)) caller.warn(message);
    said.add(message);
  };
  RunFolder.check(flags.out);
  return {
    signal: caller.signal,
    board: flags.board,
    ...(await rigOptions(flags, warnOnce, ...kinds)),
    realtime: flags.realtime === true,
    clearFault: flags.clearFault === true,
    out: flags.out,
    warn: warnOnce,
  };
}

export async function tryReport(folder: string, warn: BenchOptions["warn"]): Promise<string | undefined> {
  const { writeReport } = await import("../../ui/reports/run.ts");
  try {
    return writeReport(folder, warn);
  } catch (error) {
    if (!(error instanceof StorageError || error instanceof InputError)) throw error;
    warn(`No report was written: ${error.message} The data are kept; \`cellrig report\` makes the report from them.`);
    return undefined;
  }
}

/** Writes the report, prints the result and sets the exit status. `summary` is the command's own part of the text. */
export async function conclude(outcome: RunOutcome, flags: JsonFlag, summary: () => string): Promise<void> {
  const { run, status, fault, board_time_s, wall_time_s, timing, simulated } = outcome;
  process.exitCode = EXIT_STATUS[status];
  const page = await tryReport(run, warn);
  await stopQueueing();
  if (fault) {
    const safe = fault.safe_at_s === null ? "If it still has power, its lease shuts it down." : "The rig is shut down.";
    console.error(`fault: ${fault.name} at ${formatQuantity(fault.at_s, "s", 6)}. ${fault.message} ${safe}`);
  }
  if (flags.json) return printJson(outcome);
  const late =
    timing.worst_lateness_s === undefined ? "" : `, at worst ${formatDuration(timing.worst_lateness_s)} late`;
  const lines = [
    summary(),
    `${simulated ? "Simulated run" : "Run"} ${status}: ${formatDuration(board_time_s)} of board time in ${formatDuration(wall_time_s)}${late}.`,
    `Folder: ${run}`,
    page && `Report: ${page}`,
  ];
  console.log(lines.filter(Boolean).join("\n"));
}
