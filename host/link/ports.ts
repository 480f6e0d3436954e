// Which ports a search for a board may touch.
import { existsSync, realpathSync } from "node:fs";
import { readdir, readlink } from "node:fs/promises";
import { basename, delimiter, dirname, join } from "node:path";
import { listPorts } from "./serial.ts";

/** FTDI, Silicon Labs, WCH and Prolific, whose chips are plain adapters; Raspberry Pi; Linux's USB gadgets. */
const ADAPTER_VENDORS = ["0403", "10c4", "1a86", "067b", "2e8a", "1d6b"];

/** COM10 or \\.\COM10. Such a port is no file: resolving it breaks its name, and even looking at it opens it. */
export const isComPort = (name: string): boolean => /^(\\\\\.\\)?COM\d+$/i.test(name);

/** Two names of one device would find each other's lock. */
export function deviceOf(path: string): string {
  if (isComPort(path)) return path.toUpperCase().replace(/^\W+/, "");
  try {
    return realpathSync(path);
  } catch {
    return path;
  }
}

/** A `*` in the last part of the path stands for any text. */
async function matching(pattern: string): Promise<string[]> {
  if (!basename(pattern).includes("*")) return process.platform === "win32" || existsSync(pattern) ? [pattern] : [];
  const [first = "", ...parts] = basename(process.platform === "win32" ? pattern.toUpperCase() : pattern).split("*");
  const last = parts.pop() ?? "";
  const fits = (name: string): boolean => {
    let at = first.length;
    for (const part of parts) at = name.includes(part, at) ? name.indexOf(part, at) + part.length : Infinity;
    return name.startsWith(first) && name.endsWith(last) && at <= name.length - last.length;
  };
  if (process.platform === "win32") return (await listPorts().catch(() => [])).map(({ path }) => path).filter(fits);
  const names = await readdir(dirname(pattern)).catch(() => []);
  return names.filter(fits).map((name) => join(dirname(pattern), name));
}

async function usbAdapters(): Promise<string[]> {
  const listed = await listPorts().catch(() => []);
  return listed
    .filter(({ vendorId }) => ADAPTER_VENDORS.includes(vendorId?.toLowerCase() ?? ""))
    .map(({ path }) => path);
}

/** The `named` ports, or else those of CELLRIG_PORTS, or else the USB serial adapters. Each device comes once. */
export async function portsToSearch(named: string[] | undefined): Promise<string[]> {
  const patterns = named ?? (process.env.CELLRIG_PORTS || undefined)?.split(delimiter).filter(Boolean);
  const paths = patterns ? (await Promise.all(patterns.map(matching))).flat() : await usbAdapters();
  return [...new Map(paths.sort().map((path) => [deviceOf(path), path])).values()];
}

let asking: Promise<Set<string>> | undefined;

/**
 * The devices that programs have open, as far as Linux tells this user. Many take no lock, and to open their port
 * would change its speed and take their bytes.
 */
export function openDevices(): Promise<Set<string>> {
  asking ??= readOpenDevices().finally(() => {
    asking = undefined;
  });
  return asking;
}

async function readOpenDevices(): Promise<Set<string>> {
  const open = new Set<string>();
  const processes = process.platform === "linux" ? await readdir("/proc").catch(() => []) : [];
  for (const pid of processes.filter((name) => /^\d+$/.test(name))) {
    const fds = await readdir(`/proc/${pid}/fd`).catch(() => []);
    const targets = await Promise.all(fds.map((fd) => readlink(`/proc/${pid}/fd/${fd}`).catch(() => "")));
    // The maker of a pseudo-terminal, such as socat, holds both its ends and is the cable.
    const isCable = targets.some((target) => target.endsWith("/ptmx"));
    for (const target of targets) if (!(isCable && target.startsWith("/dev/pts/"))) open.add(target);
  }
  return open;
}
