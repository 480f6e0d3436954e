// Names a process so that no later one, after a crash or a reboot, can be taken for it.

import { readFileSync, readlinkSync } from "node:fs";
import { hostname, uptime } from "node:os";
import * as z from "zod";
import { sha256 } from "../../common/sha256.ts";
import { codeOf } from "../files/append-file.ts";

export const processMarkSchema = z.object({
  host: z.string(),
  pid: z.int().positive(),
  /** These four are empty where the system has no /proc. */
  machine: z.string(),
  boot: z.string(),
  pid_space: z.string(),
  birth: z.string(),
});
export type ProcessMark = z.infer<typeof processMarkSchema>;

function orEmpty(read: () => string): string {
  try {
    return read().trim();
  } catch {
    return "";
  }
}

/** Fields 3 and 22 of /proc/PID/stat. The name before them may hold spaces and brackets. */
function procStat(pid: number): { state: string; birth: string } {
  const text = orEmpty(() => readFileSync(`/proc/${pid}/stat`, "latin1"));
  const fields = text.slice(text.lastIndexOf(")") + 2).split(" ");
  return { state: fields[0] ?? "", birth: fields[19] ?? "" };
}

let own: ProcessMark | undefined;

export function ownMark(): ProcessMark {
  own ??= {
    host: hostname(),
    pid: process.pid,
    // Hashed, as systemd asks. It tells apart two computers that kept the same default name.
    machine: orEmpty(() => sha256(readFileSync("/etc/machine-id")).slice(0, 16)),
    boot: orEmpty(() => readFileSync("/proc/sys/kernel/random/boot_id", "latin1")),
    pid_space: orEmpty(() => readlinkSync("/proc/self/ns/pid")),
    birth: procStat(process.pid).birth,
  };
  return own;
}

/** Undefined if the process is out of sight: on another computer, or in another container. */
export function isRunning(mark: ProcessMark, lastSign_ms: number): boolean | undefined {
  const here = ownMark();
  const sameBoot = here.boot !== "" && mark.boot === here.boot;
  if (!sameBoot && (mark.host !== here.host || mark.machine !== here.machine)) return undefined;
  // Where boots have no id, a process that gave no sign of life since this one began has lost its number to another.
  if (!sameBoot && (mark.boot !== here.boot || lastSign_ms < Date.now() - 1000 * uptime())) return false;
  if (mark.pid_space !== here.pid_space) return undefined;
  try {
    process.kill(mark.pid, 0);
  } catch (error) {
    if (codeOf(error) !== "EPERM") return false;
  }
  const { state, birth } = procStat(mark.pid);
  // A killed process stays a zombie until its parent asks after it.
  return birth === "" || (birth === mark.birth && state !== "Z");
}
