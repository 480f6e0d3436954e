// The built command, in a scratch folder that lasts as long as one suite.
import { spawn, spawnSync } from "node:child_process";
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { packagePath } from "../../host/common/package-path.ts";

export const scratch = mkdtempSync(join(tmpdir(), "cellrig-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));
// For this process and all that it starts, so that no suite sees the user's calibrations or a warm cache.
process.env.CELLRIG_HOME = join(scratch, "home");

const REPORT_PEAK = 'process.on("exit", () => console.error("\\npeak_kB=" + process.resourceUsage().maxRSS));';

interface Cost {
  /** Of the whole process, from start to exit. */
  wall_s: number;
  peak_MB: number;
}

export type Timed<Json> = Cost & { json: Json };

/** `probe` is a module's text, which the process runs first. */
function nodeArguments(args: string[], probe?: string): string[] {
  const first = probe === undefined ? [] : ["--import", `data:text/javascript,${encodeURIComponent(probe)}`];
  return [...first, packagePath("dist", "cellrig.js"), ...args];
}

function timed(args: string[], output: "pipe" | number): Cost & { stdout: string } {
  const start_ms = performance.now();
  const { stdout, stderr, status } = spawnSync(process.execPath, nodeArguments(args, REPORT_PEAK), {
    cwd: scratch,
    stdio: ["pipe", output, "pipe"],
    encoding: "utf8",
    maxBuffer: 2 ** 30,
  });
  const wall_s = (performance.now() - start_ms) / 1000;
  if (output === "pipe" ? !stdout : status !== 0) throw new Error(`cellrig ${args.join(" ")} failed:\n${stderr}`);
  return { stdout, wall_s, peak_MB: Number(/peak_kB=(\d+)/.exec(stderr)?.[1]) / 1024 };
}

/** Runs it with --json. A run that faults still gives its JSON, in which `run` is made an absolute path. */
export function cellrig<Json>(...args: string[]): Timed<Json> {
  const { stdout, ...cost } = timed([...args, "--json"], "pipe");
  const json = JSON.parse(stdout);
  if (typeof json.run === "string") json.run = resolve(scratch, json.run);
  return { json, ...cost };
}

/** For a command that prints CSV, which goes to `path`. */
export function cellrigInto(path: string, ...args: string[]): Cost {
  const file = openSync(path, "w");
  try {
    return timed(args, file);
  } finally {
    closeSync(file);
  }
}

/** For a command that goes on while the suite does something else. */
export function startCellrig(args: string[], probe?: string) {
  const child = spawn(process.execPath, nodeArguments(args, probe), { cwd: scratch });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"] as const)
    child[name].setEncoding("utf8").on("data", (text: string) => {
      output[name] += text;
    });
  return { child, output };
}

export const stepFlags = (steps: string[]): string[] => steps.flatMap((step) => ["--step", step]);

/** Of a CSV file with one line of labels. */
export const rowCount = (path: string): number => readFileSync(path, "latin1").split("\n").length - 2;
