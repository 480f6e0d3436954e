// One folder under the runs folder: what it holds and, if it is a run, how that is doing.
import { lstatSync, readdirSync, realpathSync } from "node:fs";
import { join } from "node:path";
import { EVENTS_FILE, RUN_FILE } from "../../runs/layout.ts";
import { liveRun, requestStop } from "../../runs/locks/live.ts";
import { isLockFile } from "../../runs/locks/lock.ts";
import type { Glance } from "./api.ts";
import { GlanceReader, type Liveness } from "./glance.ts";

/** Other computers' run folders, copied under the runs folder from a broker. */
export interface Benches {
  connected: boolean;
  benches(): { name: string; online: boolean }[];
  stateOf(
    folder: string,
  ): { bench: string; online: boolean; live: boolean; canStop: boolean; behind_B: number } | undefined;
  stop(folder: string): boolean;
}

/** A folder's time may be as coarse as this, so a change can hide behind an unchanged one. */
const GRAIN_ms = 2500;
const QUIET_LOOK_ms = 3000;
/** Someone may edit a finished run's files, which its folder's time does not show. */
const RECHECK_ms = 60_000;
/** Files that no lock accounts for may still be growing: a copy in progress, say. */
const SETTLED_ms = 60_000;
const STOP_SHOWN_ms = 15_000;

export class Folder {
  /** Plain files and real folders, without hidden ones. */
  files: string[] = [];
  folders: string[] = [];
  glance: Glance | undefined;
  /** Of the catalogue, when `glance` last changed. */
  revision = 0;
  /** When it is next worth a look, by `Date.now`. */
  due_ms = 0;
  hasLock = false;
  #listed = { modified_ms: -1, at_ms: 0 };
  #read = { text: "", liveness: "", files: "", at_ms: 0 };
  #reader: GlanceReader | undefined;
  #stopAsked_ms = 0;

  constructor(
    readonly id: string,
    readonly path: string,
    readonly benches: Benches | undefined,
  ) {}

  /** True if the lists are new. Throws if the folder is gone, or if a link now leads to it. */
  list(): boolean {
    const stats = lstatSync(this.path);
    const { modified_ms, at_ms } = this.#listed;
    if (stats.mtimeMs === modified_ms && at_ms > modified_ms + GRAIN_ms) return false;
    this.checkPlace();
    this.#listed = { modified_ms: stats.mtimeMs, at_ms: Date.now() };
    const entries = readdirSync(this.path, { withFileTypes: true });
    const shown = entries.filter(({ name }) => !name.startsWith("."));
    this.hasLock = entries.some(({ name }) => isLockFile(name));
    this.files = shown.filter((entry) => entry.isFile()).map(({ name }) => name);
    this.folders = shown.filter((entry) => entry.isDirectory()).map(({ name }) => name);
    this.#read.at_ms = 0;
    return true;
  }

  checkPlace(): void {
    if (realpathSync.native(this.path) !== this.path) throw new Error("a link leads to it");
  }

  /** True if `glance` has changed. */
  look(now_ms: number): boolean {
    const isRun = this.files.includes(RUN_FILE) || this.files.includes(EVENTS_FILE);
    const { isBehind, ...liveness } = this.#liveness();
    const isFresh = now_ms - (this.glance?.updated_ms ?? 0) < SETTLED_ms;
    const isActive = liveness.isLive || isBehind || (isFresh && this.glance?.state === "unfinished");
    const read = { text: this.#read.text, liveness: JSON.stringify([liveness, isBehind]), files: "", at_ms: now_ms };
    this.due_ms = isActive || !isRun ? now_ms : now_ms + QUIET_LOOK_ms;
    if (!isActive) {
      const isSame = read.liveness === this.#read.liveness;
      if (isSame && !isFresh && now_ms < this.#read.at_ms + RECHECK_ms) return false;
      read.files = isRun ? this.#fingerprint() : "none";
      this.#read.at_ms = now_ms;
      if (isSame && read.files === this.#read.files) return false;
    }

    const reader = this.#reader ?? new GlanceReader(this.id, this.path);
    const isStopping = liveness.isLive && now_ms < this.#stopAsked_ms + STOP_SHOWN_ms;
    this.glance = isRun ? { ...reader.read(this.files, liveness), isStopping } : undefined;
    // Thousands of past runs keep their glances alone.
    this.#reader = isActive ? reader : undefined;
    if (!liveness.isLive) this.#stopAsked_ms = 0;
    read.text = JSON.stringify(this.glance) ?? "";
    const hasChanged = read.text !== this.#read.text;
    this.#read = read;
    return hasChanged;
  }

  /** False if there was nothing to stop. Throws if the request could not be made. */
  stop(): boolean {
    const remote = this.benches?.stateOf(this.path);
    if (remote?.live && !remote.canStop) throw new Error("Its bench was not started with --allow-remote-stop.");
    if (remote?.live && !this.benches?.stop(this.path)) throw new Error("The broker cannot be reached.");
    this.checkPlace();
    if (remote ? !remote.live : !requestStop(this.path)) return false;
    this.#stopAsked_ms = Date.now();
    return true;
  }

  #fingerprint(): string {
    const stamps = this.files.map((name) => {
      try {
        const { size, mtimeMs } = lstatSync(join(this.path, name));
        return size + mtimeMs;
      } catch {
        return 0;
      }
    });
    return stamps.join();
  }

  #liveness(): Liveness & { isBehind: boolean } {
    const remote = this.benches?.stateOf(this.path);
    if (!remote) return { isLive: this.hasLock && liveRun(this.path) !== undefined, canStop: true, isBehind: false };
    const { bench, online, live, canStop, behind_B } = remote;
    const isOffline = !online || !this.benches?.connected;
    return { isLive: live && !isOffline, canStop, bench, isOffline, isBehind: behind_B > 0 && !isOffline };
  }
}
