import { once } from "node:events";
import { opendirSync } from "node:fs";
import { InputError, messageOf } from "../../common/errors.ts";
import { codeOf } from "../../runs/files/append-file.ts";
import { DEFAULT_PARENT } from "../../runs/new-folder.ts";
import { isLoopback, tokenToUse } from "../../ui/dashboard/guard.ts";
import { type DashboardOptions, startDashboard } from "../../ui/dashboard/server.ts";
import type { DashboardFlags } from "../commands/dashboard.ts";
import { EXIT_STATUS } from "../exit-status.ts";
import { printJson, warn } from "../output/print.ts";
import { parseInteger } from "../parse/values.ts";
import { stopSignal } from "../running/stop-signal.ts";

function checkFolder(folder: string, mayBeMissing: boolean): void {
  const remedy = "Name a folder that holds runs, or one run's folder.";
  try {
    opendirSync(folder).closeSync();
  } catch (error) {
    if (codeOf(error) === "ENOENT" && mayBeMissing) return;
    if (codeOf(error) === "ENOENT") throw new InputError(`${folder}: there is no such folder. ${remedy}`);
    if (codeOf(error) === "ENOTDIR") throw new InputError(`${folder}: this is a file. ${remedy}`);
    throw new InputError(`${folder}: cannot be read (${messageOf(error)}). ${remedy}`);
  }
}

export async function dashboard(runs: string | undefined, flags: DashboardFlags): Promise<void> {
  const root = runs ?? DEFAULT_PARENT;
  const port = flags.port === undefined ? undefined : parseInteger(flags.port, "--port", 0, 65535);
  const host = flags.host?.trim().replace(/^\[(.*)\]$/, "$1");
  // Node would take an empty host for every address.
  if (host === "") throw new InputError("--host is empty. Give an address of this computer, or leave it out.");
  checkFolder(root, runs === undefined || flags.mqtt !== undefined);
  const token = tokenToUse();
  const benches = flags.mqtt === undefined ? undefined : (await import("../running/mqtt.ts")).startMirror(flags, root);
  try {
    await serve({ root, token, host, port, benches }, flags);
  } finally {
    await benches?.close();
  }
}

async function serve(options: DashboardOptions, flags: DashboardFlags): Promise<void> {
  const { host } = options;
  const signal = stopSignal();
  const served = await startDashboard(options);
  if (host !== undefined && host !== "localhost" && !isLoopback(host)) {
    warn("Other computers can reach the page. They need the token, which crosses the network unencrypted.");
  }
  if (flags.json) printJson({ url: served.url });
  else console.log(`Dashboard: ${served.url}`);
  console.error("Ctrl-C ends the dashboard. Runs go on without it.");
  if (!signal.aborted) await once(signal, "abort");
  await served.close();
  process.exitCode = EXIT_STATUS.interrupted;
}
