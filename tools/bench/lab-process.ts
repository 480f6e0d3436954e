// `cellrig lab` as a process that reports its own cost.

import { once } from "node:events";
import { mkdtempSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { ChannelResult } from "../../host/cli/actions/lab/channel.ts";
import { scratch, startCellrig } from "./command.ts";

/** Stalls count from the signal, which comes once the file is checked and a channel could be armed. */
const PROBE = `import { monitorEventLoopDelay } from "node:perf_hooks";
const delay = monitorEventLoopDelay({ resolution: 50 });
process.once("SIGUSR2", () => delay.enable());
process.on("exit", () => console.error("\\ncost=" + JSON.stringify({ ...process.resourceUsage(), stall_ns: delay.max })));`;

export interface LabCost {
  runs: (ChannelResult & { run: string })[];
  /** Of the whole process, with its start and its reports. */
  cores: number;
  peak_MB: number;
  stall_ms: number;
}

export async function eventually(condition: () => unknown, what: string): Promise<void> {
  for (const end_ms = performance.now() + 120_000; !condition(); await sleep(50))
    if (performance.now() > end_ms) throw new Error(`Gave up waiting for ${what}`);
}

export function startLab(text: string, ...more: string[]) {
  const folder = mkdtempSync(join(scratch, "lab-"));
  const [file, out] = [join(folder, "lab.toml"), join(folder, "out")];
  writeFileSync(file, text);
  const start_ms = performance.now();
  const { child, output } = startCellrig(["lab", file, "--out", out, "--json", ...more], PROBE);
  const cost = async (): Promise<LabCost> => {
    const closed = once(child, "close");
    await eventually(() => output.stderr.includes("Lab folder") || child.exitCode !== null, "the lab");
    child.kill("SIGUSR2");
    await closed;
    if (!output.stdout) throw new Error(`cellrig lab failed:\n${output.stderr}`);
    const { userCPUTime, systemCPUTime, maxRSS, stall_ns } = JSON.parse(/cost=(.*)/.exec(output.stderr)?.[1] ?? "");
    const runs: ChannelResult[] = JSON.parse(output.stdout).runs;
    const unstarted = runs.find(({ run }) => run === null);
    if (unstarted) throw new Error(`${unstarted.name} did not start: ${unstarted.fault?.message}`);
    return {
      runs: runs.map((result) => ({ ...result, run: join(out, result.name) })),
      cores: (userCPUTime + systemCPUTime) / 1000 / (performance.now() - start_ms),
      peak_MB: maxRSS / 1024,
      stall_ms: stall_ns / 1e6,
    };
  };
  return { child, output, cost: cost() };
}
