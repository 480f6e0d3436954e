import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { messageOf } from "../../../common/errors.ts";
import { packagePath } from "../../../common/package-path.ts";

/** Draws reports one at a time in another thread: a long run's takes more than the lease of those that still run. */
export class ReportQueue {
  #last: Promise<void> = Promise.resolve();
  #waiting = 0;
  #worker: Worker | undefined;

  get waiting(): number {
    return this.#waiting;
  }

  add(folder: string, warn: (message: string) => void): void {
    this.#waiting++;
    this.#last = this.#last.then(() => this.#draw(folder, warn));
  }

  finished(): Promise<void> {
    return this.#last;
  }

  async #draw(folder: string, warn: (message: string) => void): Promise<void> {
    let failed = false;
    try {
      this.#worker ??= new Worker(packagePath("dist", "report-worker.js"), { execArgv: [] });
      this.#worker.postMessage(folder);
      const [warnings] = await once(this.#worker, "message");
      for (const warning of warnings) warn(warning);
    } catch (error) {
      failed = true;
      warn(`No report was written: ${messageOf(error)}. The data are kept.`);
    }
    if (--this.#waiting > 0 && !failed) return;
    await this.#worker?.terminate();
    this.#worker = undefined;
  }
}
