// The dashboard beside a run, as --dashboard starts it, over made-up folders: many past runs, many live ones and a
// log of weeks. This thread stands for the host, which must keep feeding a board's lease.

import { appendFileSync, cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { monitorEventLoopDelay } from "node:perf_hooks";
import { setTimeout as sleep } from "node:timers/promises";
import { Lock } from "../../host/runs/locks/lock.ts";
import type { Detail, Overview } from "../../host/ui/dashboard/api.ts";
import { startDashboardThread } from "../../host/ui/dashboard/thread.ts";
import type { Figure } from "../../test/figure.ts";
import { cellrig, scratch } from "./command.ts";
import { cpuTime_s } from "./cpu-time.ts";

const [PAST, LIVE, DAYS, POLLS] = [3000, 100, 30, 30];
const LOG = "cell-1.bdf.csv";
const root = join(scratch, "many");

const rowAt = (time_s: number): string =>
  `${time_s},${(3.7 + 0.4 * Math.sin(time_s / 2000)).toFixed(6)},-0.998240445,1,1,-0.2772890125,24.75,24.8125,28.7\n`;

function makeFolders(): string[] {
  const model = cellrig<{ run: string }>("cycle", "--step", "Discharge at 1 A for 5 minutes").json.run;
  for (const name of ["report.html", "cell-1.truth.csv"]) rmSync(join(model, name));
  for (let index = 0; index < PAST; index++) cpSync(model, join(root, `past-${index}`), { recursive: true });
  cpSync(model, join(root, "weeks"), { recursive: true });
  writeFileSync(join(root, "weeks", LOG), `${readFileSync(join(model, LOG), "utf8").split("\n")[0]}\n`);
  for (let hour = 0; hour < 24 * DAYS; hour++) {
    appendFileSync(join(root, "weeks", LOG), Array.from({ length: 3600 }, (_, k) => rowAt(3600 * hour + k)).join(""));
  }
  return Array.from({ length: LIVE }, (_, index) => {
    const folder = join(root, "lab", `channel-${index}`);
    cpSync(model, folder, { recursive: true });
    writeFileSync(join(folder, "events.jsonl"), "");
    Lock.take(folder);
    return folder;
  });
}

export async function run(): Promise<Figure[]> {
  const live = makeFolders();
  // Folders that changed in the last minute are looked at more often.
  await sleep(61_000);
  const before_B = process.memoryUsage.rss();
  const dashboard = await startDashboardThread({ root, token: "for-the-benchmark" }, console.error);
  if (!dashboard) throw new Error("the dashboard did not start");
  const delay = monitorEventLoopDelay();
  let [cursor, slowest_ms] = ["", 0];
  const ask = async <T>(path: string): Promise<T> => {
    const start_ms = performance.now();
    const reply = await (await fetch(new URL(path, dashboard.url))).json();
    slowest_ms = Math.max(slowest_ms, performance.now() - start_ms);
    return reply;
  };
  const states = new Map<string, string>();
  const poll = async (): Promise<number> => {
    const overview = await ask<Overview>(`api/runs?since=${cursor}`);
    cursor = overview.cursor;
    for (const { id, state } of overview.runs) states.set(id, state);
    return overview.unread;
  };
  const cost_s = async (step: () => Promise<unknown>): Promise<number> => {
    const start_s = cpuTime_s();
    while (await step());
    return cpuTime_s() - start_s;
  };
  const log = (query: string) => async () => (await ask<Detail>(`api/run?run=weeks${query}`)).progress < 1;

  delay.enable();
  const live_s = await cost_s(() => poll().then(() => [...states.values()].filter((s) => s === "live").length < LIVE));
  const past_s = await cost_s(poll);
  const whole_s = await cost_s(log(""));
  const hour_s = await cost_s(log(`&from=${20 * 86400}&to=${20 * 86400 + 3600}`));
  let second = 0;
  const steady_s = await cost_s(async () => {
    for (const folder of live) appendFileSync(join(folder, LOG), rowAt(301 + second));
    await Promise.all([poll(), sleep(1000)]);
    return ++second < POLLS;
  });
  const added_MB = (process.memoryUsage.rss() - before_B) / 2 ** 20;
  await dashboard.close();
  return [
    { name: "Runs listed", value: states.size, unit: "", atLeast: PAST + LIVE + 1 },
    { name: `Until all ${LIVE} live runs show: CPU time`, value: live_s, unit: "s", atMost: 2 },
    { name: `Then to list ${PAST} past runs: CPU time`, value: past_s, unit: "s" },
    { name: `To plot ${DAYS} days at 1 Hz: CPU time`, value: whole_s, unit: "s" },
    { name: "To plot one hour of them: CPU time", value: hour_s, unit: "s", atMost: 0.2 },
    { name: "Following them all at 1 Hz: share of a core", value: (100 * steady_s) / POLLS, unit: "%", atMost: 10 },
    { name: "Slowest answer", value: slowest_ms, unit: "ms", atMost: 1000 },
    { name: "Longest delay of the host's event loop", value: delay.max / 1e6, unit: "ms", atMost: 200 },
    { name: "Memory added", value: added_MB, unit: "MB", atMost: 200 },
  ];
}
