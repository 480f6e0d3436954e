// Every run under the runs folder. It works only when asked, for a bounded time, and live runs come first.
import { randomUUID } from "node:crypto";
import { realpathSync } from "node:fs";
import { join } from "node:path";
import { setImmediate as turn } from "node:timers/promises";
import { messageOf } from "../../common/errors.ts";
import { bestEffort } from "../../runs/files/append-file.ts";
import type { Overview, StopReply } from "./api.ts";
import { type Benches, Folder } from "./folder.ts";

/** Enough for a bench's lab in a user's own folder. */
const DEEPEST = 4;
const MOST_FOLDERS = 50_000;
const SLICE_ms = 100;
/** Pages that ask within this of each other share one look at the live runs. */
const SHARED_ms = 300;
const ROOT = ".";

export class Catalogue {
  readonly #folders = new Map<string, Folder>();
  /** Found, and not yet listed or not yet read. The last is taken first: names that start with a date sort so. */
  readonly #unlisted: Folder[] = [];
  readonly #unread: Folder[] = [];
  /** Changes when a run disappears, so that pages start again. */
  #epoch = randomUUID();
  #revision = 0;
  #looked_ms = -Infinity;
  #isCapped = false;

  constructor(
    readonly root: string,
    readonly benches?: Benches,
  ) {}

  /** Requests name a run by its id, and no path is ever made from one. */
  run(id: string): Folder | undefined {
    const folder = this.#folders.get(id);
    return folder && this.#visit(folder) && folder.glance ? folder : undefined;
  }

  overview(since: string, isFinal = false): Pick<Overview, "cursor" | "isWhole" | "runs" | "unread" | "isCapped"> {
    if (isFinal || performance.now() > this.#looked_ms + SHARED_ms) this.#revisit();
    this.#discover();
    const [epoch, revision] = since.split("/");
    const isWhole = epoch !== this.#epoch;
    const changed = [...this.#folders.values()].filter((each) => isWhole || each.revision > Number(revision));
    return {
      cursor: `${this.#epoch}/${this.#revision}`,
      isWhole,
      runs: changed.flatMap(({ glance }) => glance ?? []),
      unread: this.#unlisted.length + this.#unread.length,
      isCapped: this.#isCapped,
    };
  }

  stop(folders: Folder[], reply: StopReply = { asked: [], failed: [] }): StopReply {
    for (const folder of folders) {
      try {
        if (folder.stop()) reply.asked.push(folder.id);
      } catch (error) {
        reply.failed.push({ id: folder.id, message: messageOf(error) });
      }
    }
    this.#looked_ms = -Infinity;
    return reply;
  }

  /** The runs known to be live at once, and then any that began or resumed since the last look. */
  async stopAll(): Promise<StopReply> {
    const live = (): Folder[] => [...this.#folders.values()].filter(({ glance }) => glance?.state === "live");
    const first = new Set(live());
    const reply = this.stop([...first]);
    this.#addRoot();
    let yielded_ms = performance.now();
    // The map's iterator also reaches the folders that are added on the way.
    for (const folder of this.#folders.values()) {
      if (this.#list(folder) && this.#mayBeLive(folder)) this.#look(folder);
      // A lab's own folder has a lock too. Its stop reaches the channels that have no folder yet.
      if (folder.hasLock && !folder.glance) bestEffort(() => folder.stop());
      if (performance.now() < yielded_ms + SLICE_ms) continue;
      await turn();
      yielded_ms = performance.now();
    }
    return this.stop(
      live().filter((folder) => !first.has(folder)),
      reply,
    );
  }

  #revisit(): void {
    this.#addRoot();
    const now_ms = Date.now();
    const due = [...this.#folders.values()].filter(({ due_ms }) => due_ms > 0 && due_ms <= now_ms);
    const isUrgent = (folder: Folder): boolean => folder.glance?.state === "live" || folder.id === ROOT;
    for (const folder of due.filter(isUrgent)) this.#visit(folder);
    const deadline_ms = performance.now() + SLICE_ms;
    for (const folder of due.filter((each) => !isUrgent(each)).sort((a, b) => a.due_ms - b.due_ms)) {
      if (performance.now() > deadline_ms) break;
      this.#visit(folder);
    }
    this.#looked_ms = performance.now();
  }

  /** Listing is cheap and shows a lock, so all is listed before any past run is read. */
  #discover(): void {
    const deadline_ms = performance.now() + SLICE_ms;
    do {
      const found = this.#unlisted.pop();
      const folder = found ?? this.#unread.pop();
      if (!folder) return;
      if (this.#folders.get(folder.id) !== folder || !this.#list(folder)) continue;
      if (found && !this.#mayBeLive(folder)) this.#unread.unshift(folder);
      else this.#look(folder);
    } while (performance.now() < deadline_ms);
  }

  #mayBeLive(folder: Folder): boolean {
    return folder.hasLock || this.benches?.stateOf(folder.path)?.live === true;
  }

  #addRoot(): void {
    try {
      if (!this.#folders.has(ROOT)) this.#add(ROOT, realpathSync.native(this.root));
    } catch {
      // A run makes its folder after its dashboard has started.
    }
  }

  #add(id: string, path: string): void {
    this.#isCapped ||= this.#folders.size === MOST_FOLDERS;
    if (this.#folders.size === MOST_FOLDERS) return;
    const folder = new Folder(id, path, this.benches);
    this.#folders.set(id, folder);
    this.#unlisted.push(folder);
  }

  #visit(folder: Folder): boolean {
    if (!this.#list(folder)) return false;
    this.#look(folder);
    return true;
  }

  #look(folder: Folder): void {
    const wasRun = folder.glance !== undefined;
    if (folder.look(Date.now())) folder.revision = ++this.#revision;
    if (wasRun && !folder.glance) this.#epoch = randomUUID();
  }

  /** False if the folder is gone. */
  #list(folder: Folder): boolean {
    try {
      if (!folder.list()) return true;
    } catch {
      this.#folders.delete(folder.id);
      if (folder.glance) this.#epoch = randomUUID();
      return false;
    }
    const above = folder.id === ROOT ? [] : folder.id.split("/");
    for (const name of above.length < DEEPEST ? folder.folders.toSorted() : []) {
      const id = [...above, name].join("/");
      if (name !== "node_modules" && !this.#folders.has(id)) this.#add(id, join(folder.path, name));
    }
    return true;
  }
}
