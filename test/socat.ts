// Real pseudo-terminals, for tests and benchmarks.
import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";

/** Two ports at these paths, with a cable between them that is pulled by killing the process. */
export async function layCable(...ends: [string, string]): Promise<ChildProcess> {
  const addresses = ends.map((path) => `pty,raw,echo=0,link=${path}`);
  const socat = spawn("socat", addresses, { stdio: "ignore" });
  await once(socat, "spawn");
  while (!ends.every(existsSync)) {
    if (socat.exitCode !== null) throw new Error(`socat could not make ${ends.join(" and ")}`);
    await sleep(10);
  }
  return socat;
}
