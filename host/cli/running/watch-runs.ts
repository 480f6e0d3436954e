import { DEFAULT_PARENT } from "../../runs/new-folder.ts";
import type { DashboardFlag } from "../options/board.ts";
import { warn } from "../output/print.ts";
import { say } from "../output/standard-error.ts";

let isStarted = false;

/** For --dashboard: serves `folder`, which need not exist yet, until the command has nothing else to do. */
export async function watchRuns(flags: DashboardFlag, folder = DEFAULT_PARENT): Promise<void> {
  if (!flags.dashboard || isStarted) return;
  isStarted = true;
  const { tokenToUse } = await import("../../ui/dashboard/guard.ts");
  const { startDashboardThread } = await import("../../ui/dashboard/thread.ts");
  const dashboard = await startDashboardThread({ root: folder, token: tokenToUse() }, warn);
  if (!dashboard) return;
  say(`Dashboard: ${dashboard.url}`);
  process.once("beforeExit", () => dashboard.close());
}
