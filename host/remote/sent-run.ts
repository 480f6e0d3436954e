// Turns one run folder into messages, one at a time and only when asked, so a slow broker holds nothing in memory.

import { readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { sha256 } from "../common/sha256.ts";
import { bytesBetween, withPlainFile } from "../runs/files/plain-file.ts";
import { EVENTS_FILE, RUN_FILE } from "../runs/layout.ts";
import type { RunResult } from "../runs/result.ts";
import * as wire from "./messages.ts";
import { encodePiece } from "./pieces.ts";
import { SentFile } from "./sent-file.ts";

/** A state goes out this often while rows do, so that a receiver notices if it missed the last of them. */
const STATE_ms = 10_000;
const MOST_REQUESTS = 8;
const LARGEST_DESCRIPTION_B = 1 << 24;

interface Message {
  topic: string;
  payload: string;
  retain?: true;
  acknowledged?(): void;
}

/** Tells apart runs of one name. Undefined until run.json is whole. */
export function runId(folder: string): string | undefined {
  try {
    const bytes = withPlainFile(join(folder, RUN_FILE), (fd, size_B) =>
      bytesBetween(fd, 0, Math.min(size_B, LARGEST_DESCRIPTION_B)),
    );
    JSON.parse(bytes.toString().trimStart());
    return sha256(bytes).slice(0, 12);
  } catch {
    return undefined;
  }
}

/** As it was written, with any keys that a later version adds. */
function resultIn(event: string): RunResult | undefined {
  try {
    return JSON.parse(event).result;
  } catch {
    return undefined;
  }
}

export class SentRun {
  readonly topic: string;
  isLive = false;
  #files = new Map<string, SentFile>();
  readonly #requests: { name: string; offset: number; end: number }[] = [];
  /** Cells with rows that the telemetry has not yet shown. */
  readonly #fresh = new Set<string>();
  #announced: { at_ms: number; isLive: boolean; isCurrent: boolean } | undefined;

  constructor(
    readonly folder: string,
    readonly id: string,
    bench: string,
    readonly publisher: string,
  ) {
    this.topic = wire.runTopic(bench, wire.nameFrom(basename(folder)), id);
  }

  /** `isLive` must be from before the call: then, if it is false, the sizes seen are final. */
  look(isLive: boolean): void {
    this.isLive = isLive;
    const entries = readdirSync(this.folder, { withFileTypes: true });
    const names = entries.filter((entry) => entry.isFile() && wire.isRecordFile(entry.name)).map(({ name }) => name);
    const kept = wire.inSendingOrder(names).slice(0, wire.MOST_FILES);
    this.#files = new Map(kept.map((name) => [name, this.#files.get(name) ?? new SentFile(join(this.folder, name))]));
    for (const file of [...this.#files.values()].reverse()) file.look();
  }

  carryOn(marks: Record<string, wire.Mark>): void {
    for (const [name, mark] of Object.entries(marks)) this.#files.get(name)?.carryOn(mark);
  }

  /** After a lost connection. */
  rewind(): void {
    for (const file of this.#files.values()) file.rewind();
    this.#requests.length = 0;
    this.announceAgain();
  }

  announceAgain(): void {
    this.#announced = undefined;
  }

  request(name: string, offset: number): void {
    if (this.#requests.length < MOST_REQUESTS) this.#requests.push({ name, offset, end: offset + wire.REPLAY_B });
  }

  next(): Message | undefined {
    // A long backlog must not hide that the run is going.
    if (this.isLive && !this.#announced?.isLive) return this.#state();
    return this.#data() ?? this.#telemetry() ?? this.#stateIfDue() ?? this.#replay();
  }

  #data(): Message | undefined {
    for (const [name, file] of this.#files) {
      const piece = file.next();
      if (!piece) continue;
      if (/^cell-\d+\.bdf\.csv$/.test(name)) this.#fresh.add(name);
      if (this.#announced) this.#announced.isCurrent = false;
      const end = file.sent_B;
      const acknowledged = (): void => {
        file.acknowledged_B = Math.min(end, file.sent_B);
      };
      return { topic: `${this.topic}/data/${name}`, payload: encodePiece(piece), acknowledged };
    }
    return undefined;
  }

  #telemetry(): Message | undefined {
    for (const name of this.#fresh) {
      this.#fresh.delete(name);
      const row = this.#files.get(name)?.lastRow() ?? [];
      const topic = `${this.topic}/telemetry/${name.split(".")[0]}`;
      if (row.length > 0) return { topic, payload: wire.encode(Object.fromEntries(row)) };
    }
    return undefined;
  }

  #stateIfDue(): Message | undefined {
    const last = this.#announced;
    if (last?.isLive !== this.isLive) return this.#state();
    const isDue = !last.isCurrent && (!this.isLive || performance.now() - last.at_ms > STATE_ms);
    return isDue ? this.#state() : undefined;
  }

  #state(): Message {
    const { isLive, publisher } = this;
    this.#announced = { at_ms: performance.now(), isLive, isCurrent: true };
    const result = isLive ? undefined : resultIn(this.#files.get(EVENTS_FILE)?.lastLine() ?? "");
    const status = isLive ? "running" : (result?.status ?? "unfinished");
    const files = Object.fromEntries([...this.#files].map(([name, file]) => [name, file.mark()]));
    const payload = wire.encode({ publisher, status, result: result ?? null, files });
    return { topic: `${this.topic}/state`, payload, retain: true };
  }

  #replay(): Message | undefined {
    for (let request = this.#requests[0]; request; request = this.#requests[0]) {
      const piece = request.offset < request.end && this.#files.get(request.name)?.again(request.offset);
      if (piece) {
        request.offset += piece.bytes.length;
        return { topic: `${this.topic}/replay/${request.name}`, payload: encodePiece(piece) };
      }
      this.#requests.shift();
    }
    return undefined;
  }
}
