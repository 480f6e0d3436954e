// Beside a run, the server has a thread of its own: reading a long log must not hold up a board's heartbeat.
import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { messageOf } from "../../common/errors.ts";
import { packagePath } from "../../common/package-path.ts";
import type { Dashboard, DashboardOptions } from "./server.ts";

/** It does not keep the process alive, and its failure is only a warning. Undefined if it could not start. */
export async function startDashboardThread(
  options: Pick<DashboardOptions, "root" | "token">,
  warn: (message: string) => void,
): Promise<Dashboard | undefined> {
  const worker = new Worker(packagePath("dist", "dashboard-worker.js"), {
    workerData: options,
    execArgv: [],
    resourceLimits: { maxYoungGenerationSizeMb: 6 },
  });
  const ended = new Promise<void>((resolve) => worker.on("exit", () => resolve()));
  worker.on("error", (error) => warn(`The dashboard has failed, and the run goes on: ${messageOf(error)}`));
  const [url] = await once(worker, "message").catch(() => []);
  if (url === undefined) return undefined;
  worker.unref();
  return {
    url,
    close: () => {
      worker.ref();
      worker.postMessage("close");
      return ended;
    },
  };
}
