import { SingleBar } from "cli-progress";
import { formatDuration } from "../../formats/quantity.ts";
import { standardError } from "./standard-error.ts";

const REDRAW_MS = 100;

/** A bar on standard error. Where that is no terminal, it prints a line every ten seconds instead. */
export class Progress {
  readonly #bar = new SingleBar({
    format: "{bar} {percentage}%  {left} left  {label}",
    barCompleteChar: "█",
    barIncompleteChar: "░",
    barsize: 24,
    stream: standardError(),
    clearOnComplete: true,
    linewrap: true,
    noTTYOutput: true,
    notTTYSchedule: 10_000,
  });
  #started_ms: number | undefined;
  #drawn_ms = 0;

  /** `done` and `left` are in any one unit, such as board seconds; the time left is by the wall clock. */
  update(done: number, left: number, label: string): void {
    const now_ms = performance.now();
    this.#started_ms ??= now_ms;
    if (now_ms - Math.max(this.#drawn_ms, this.#started_ms) < REDRAW_MS || done <= 0) return;
    if (standardError().writableLength > 0) return;
    const left_s = Math.ceil((((now_ms - this.#started_ms) / 1000) * left) / done);
    const payload = { label, left: formatDuration(left_s) };
    if (this.#drawn_ms === 0) this.#bar.start(1, done / (done + left), payload);
    else this.#bar.update(done / (done + left), payload);
    this.#drawn_ms = now_ms;
  }

  stop(): void {
    this.#bar.stop();
  }
}
