import { resumeCycle } from "../../experiments/cycle/resume.ts";
import { isLabFolder } from "../../runs/lab-folder.ts";
import type { ResumeFlags } from "../commands/resume.ts";
import { warn } from "../output/print.ts";
import { Progress } from "../output/progress.ts";
import { startQueueing } from "../output/standard-error.ts";
import { checkBoardName } from "../parse/rig-options.ts";
import { keepMemoryLevel } from "../running/level-memory.ts";
import { stopSignal } from "../running/stop-signal.ts";
import { watchRuns } from "../running/watch-runs.ts";
import { concludeCycle } from "./cycle.ts";

export async function resume(folder: string, flags: ResumeFlags): Promise<void> {
  if (isLabFolder(folder)) return (await import("./lab/resume.ts")).resumeLab(folder, flags);
  if (flags.board !== undefined) checkBoardName(flags.board);
  keepMemoryLevel();
  startQueueing();
  const signal = stopSignal();
  await watchRuns(flags, folder);
  const progress = new Progress();
  const outcome = await resumeCycle(folder, {
    ...flags,
    signal,
    warn,
    onProgress: ({ done_s, left_s, label }) => progress.update(done_s, left_s, label),
  }).finally(() => progress.stop());
  await concludeCycle(outcome, flags);
}
