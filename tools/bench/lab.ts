// A hundred simulated channels in real time with the live page open, and sixteen through pseudo-terminals.

import type { ChildProcess } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { median, sum } from "../../host/common/numbers.ts";
import { simulatedId } from "../../host/runner/simulated-id.ts";
import { launchChromium } from "../../test/chromium.ts";
import type { Figure } from "../../test/figure.ts";
import { wrongRows } from "../../test/lab-folders.ts";
import { layCable } from "../../test/socat.ts";
import { scratch, startCellrig } from "./command.ts";
import { eventually, type LabCost, startLab } from "./lab-process.ts";

const LOOK_EVERY_MS = 5000;

/** Both directions and a change of step, at a current of its own. */
function channel(index: number, duration_s: number, keys: string): string {
  const [current_A, third_s] = [(0.5 + 0.01 * index).toFixed(2), Math.round(duration_s / 3)];
  const steps = [
    `Discharge at ${current_A} A for ${third_s} s`,
    `Rest for ${duration_s - 2 * third_s} s`,
    `Charge at ${current_A} A for ${third_s} s`,
  ];
  return `[[channel]]\nname = "shelf-${index + 1}"\nsteps = ${JSON.stringify(steps)}\n${keys}\n`;
}

function figuresOf(title: string, { runs, cores, peak_MB, stall_ms }: LabCost, duration_s: number): Figure[] {
  const wrong = sum(runs.map(({ run }) => wrongRows(run, duration_s)));
  const whole = runs.filter(({ status, run }) => status === "complete" && existsSync(join(run, "report.html")));
  return [
    { name: `${title}: complete, with a report`, value: whole.length, unit: "channels", atLeast: runs.length },
    {
      name: `${title}: rows lost or repeated, of ${runs.length * (duration_s + 1)}`,
      value: wrong,
      unit: "",
      atMost: 0,
    },
    { name: `${title}: processor, whole process`, value: cores, unit: "cores", atMost: 1 },
    { name: `${title}: peak memory`, value: peak_MB, unit: "MB", atMost: 1000 },
    { name: `${title}: longest stall of the event loop`, value: stall_ms, unit: "ms", atMost: 1800 },
  ];
}

/** Keeps the page open for this long from when it shows every channel. */
async function watchPage(url: string, channels: number, duration_s: number): Promise<Figure[]> {
  const browser = await launchChromium();
  try {
    const page = await browser.newPage({ viewport: { width: 1600, height: 1000 } });
    await page.goto(url);
    const live = page.locator(".tile[data-state=live]");
    await live.nth(channels - 1).waitFor({ timeout: 120_000 });
    const polls_ms: number[] = [];
    page.on(
      "requestfinished",
      (request) => request.url().includes("/api/runs") && polls_ms.push(request.timing().responseEnd),
    );
    const frames_ms: number[] = [];
    let fewest = channels;
    for (
      const end_ms = performance.now() + 1000 * duration_s;
      performance.now() < end_ms;
      await sleep(LOOK_EVERY_MS * Math.random())
    ) {
      const asked_ms = performance.now();
      await page.evaluate("new Promise(requestAnimationFrame)");
      frames_ms.push(performance.now() - asked_ms);
      fewest = Math.min(fewest, await live.filter({ hasNotText: "Stale" }).count());
    }
    return [
      { name: "Page: fewest tiles that were live and fresh", value: fewest, unit: "tiles", atLeast: channels },
      { name: "Page: answer to its poll, median", value: median(polls_ms), unit: "ms" },
      { name: "Page: answer to its poll, worst", value: Math.max(...polls_ms), unit: "ms", atMost: 1000 },
      { name: "Page: wait for a frame at a random moment, median", value: median(frames_ms), unit: "ms", atMost: 100 },
      {
        name: "Page: wait for a frame at a random moment, worst",
        value: Math.max(...frames_ms),
        unit: "ms",
        atMost: 1000,
      },
    ];
  } finally {
    await browser.close();
  }
}

async function simulated(count: number, duration_s: number): Promise<Figure[]> {
  const text = Array.from({ length: count }, (_, index) =>
    channel(index, duration_s, `seed = ${index + 1}\nsoc = 0.6`),
  );
  const { child, output, cost } = startLab(text.join(""), "--realtime", "--dashboard");
  try {
    const url = (): string | undefined => /Dashboard: (\S+)/.exec(output.stderr)?.[1];
    await eventually(url, "the dashboard");
    const page = await watchPage(url() ?? "", count, duration_s - 20);
    const files = process.platform === "linux" ? readdirSync(`/proc/${child.pid}/fd`).length : Number.NaN;
    const result = await cost;
    const late_s = Math.max(...result.runs.map(({ timing }) => timing.worst_lateness_s ?? Number.NaN));
    const title = `${count} simulated, ${duration_s} s`;
    return [
      ...figuresOf(title, result, duration_s),
      { name: `${title}: worst lateness of a board`, value: 1000 * late_s, unit: "ms", atMost: 1800 },
      { name: `${title}: open files`, value: files, unit: "", atMost: 1024 },
      ...page,
    ];
  } finally {
    child.kill();
  }
}

/** Each board is a `cellrig emulate` of its own, and the lab finds it by its id. */
async function throughTerminals(count: number, duration_s: number): Promise<Figure[]> {
  const folder = mkdtempSync(join(scratch, "ports-"));
  const children: ChildProcess[] = [];
  try {
    for (let seed = 1; seed <= count; seed++) {
      const [hostEnd = "", boardEnd = ""] = [`host-${count - seed}`, `board-${seed}`].map((name) => join(folder, name));
      children.push(await layCable(hostEnd, boardEnd));
      const { child, output } = startCellrig(["emulate", "--port", boardEnd, "--rig", "linear", "--seed", `${seed}`]);
      children.push(child);
      await eventually(() => output.stderr.includes("ready on"), "an emulator");
    }
    const text = Array.from({ length: count }, (_, index) =>
      channel(index, duration_s, `board = "${simulatedId("sim", index + 1)}"`),
    );
    const { cost } = startLab(`ports = ${JSON.stringify([join(folder, "host-*")])}\n${text.join("")}`);
    return figuresOf(`${count} on pseudo-terminals, ${duration_s} s`, await cost, duration_s);
  } finally {
    for (const child of children.reverse()) child.kill();
  }
}

export async function run(): Promise<Figure[]> {
  return [...(await throughTerminals(16, 60)), ...(await simulated(100, 600))];
}
