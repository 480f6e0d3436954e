import { join } from "node:path";
import { sum } from "../common/numbers.ts";
import { inSendingOrder, MOST_FILES, type Payload, REPLAY_B } from "./messages.ts";
import { MirroredFile } from "./mirrored-file.ts";
import type { Piece } from "./pieces.ts";

const ANSWER_ms = 2000;
const LONGEST_PAUSE_ms = 60_000;

/** The copy of one run, and what it has asked the bench for. */
export class MirroredRun {
  /** Both from its last state. */
  publisher: string | undefined;
  isRunning = false;
  readonly #files = new Map<string, MirroredFile>();
  #asked: { file: MirroredFile; offset: number; end: number; good_B: number; at_ms: number } | undefined;
  #unanswered = 0;
  #pausedUntil_ms = 0;

  constructor(
    readonly bench: string,
    readonly topic: string,
    readonly folder: string,
  ) {}

  get behind_B(): number {
    return sum([...this.#files.values()].map((file) => file.behind_B));
  }

  takePiece(name: string, piece: Piece): void {
    this.#file(name)?.take(piece);
  }

  takeState({ publisher, status, files }: Payload<"state">): void {
    if (publisher !== this.publisher) this.startAfresh();
    this.publisher = publisher;
    this.isRunning = status === "running";
    for (const [name, mark] of Object.entries(files)) {
      const file = this.#file(name);
      if (file) file.known_B = 0;
      file?.take({ ...mark, bytes: Buffer.alloc(0) });
    }
  }

  /** Forgets its requests, when those cannot have reached the bench. */
  startAfresh(): void {
    this.#asked = undefined;
    this.#unanswered = 0;
    this.#pausedUntil_ms = 0;
  }

  /** Whether a request is still being answered. One that falls silent is given up, for longer each time. */
  isWaiting(now_ms: number): boolean {
    const asked = this.#asked;
    if (!asked) return false;
    const { good_B, behind_B } = asked.file;
    if (good_B !== asked.good_B) {
      Object.assign(asked, { good_B, at_ms: now_ms });
      this.#unanswered = 0;
    }
    if (behind_B === 0 || good_B >= asked.end || good_B < asked.offset) this.#asked = undefined;
    else if (now_ms - asked.at_ms > ANSWER_ms) {
      this.#asked = undefined;
      this.#pausedUntil_ms = now_ms + Math.min(LONGEST_PAUSE_ms, ANSWER_ms * (2 ** this.#unanswered++ - 1));
    }
    return this.#asked !== undefined;
  }

  nextRequest(now_ms: number): { file: string; offset: number } | undefined {
    if (now_ms < this.#pausedUntil_ms) return undefined;
    for (const name of inSendingOrder(this.#files.keys())) {
      const file = this.#files.get(name);
      if (!file?.behind_B) continue;
      const offset = file.good_B;
      this.#asked = { file, offset, end: Math.min(offset + REPLAY_B, file.known_B), good_B: offset, at_ms: now_ms };
      return { file: name, offset };
    }
    return undefined;
  }

  #file(name: string): MirroredFile | undefined {
    if (!this.#files.has(name) && this.#files.size < MOST_FILES) {
      this.#files.set(name, new MirroredFile(join(this.folder, name)));
    }
    return this.#files.get(name);
  }
}
