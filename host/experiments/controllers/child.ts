import { type ChildProcess, type StdioOptions, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { batchWords } from "./batch-file.ts";

const IS_WINDOWS = process.platform === "win32";
/** To finish by itself once its input has closed, and then to obey SIGTERM. */
const GRACE_MS = { input: 2000, signal: 500 };

/**
 * A user's program. It leads a process group of its own, so that Ctrl-C stops the rig before the controller,
 * and so that whatever it starts ends with it. Windows has neither groups nor signals: there its tree is ended.
 */
export class Child {
  readonly #exited: Promise<unknown>;
  #running = true;

  private constructor(readonly handle: ChildProcess) {
    const kill = () => this.#signal("SIGKILL");
    process.once("exit", kill);
    this.#exited = new Promise((resolve) => handle.once("exit", resolve)).then(() => {
      kill();
      this.#running = false;
      process.off("exit", kill);
    });
    // A write to a program that has ended fails, and its ending is reported instead.
    for (const stream of handle.stdio) stream?.on("error", () => {});
  }

  /** Rejects with the system's error if the program cannot be started. */
  static async start(words: string[], stdio: StdioOptions, cwd: string): Promise<Child> {
    const batch = IS_WINDOWS ? batchWords(words, cwd) : undefined;
    const [program = "", ...args] = batch ?? words;
    const env = { PYTHONUNBUFFERED: "1", ...process.env };
    const system = { detached: !IS_WINDOWS, windowsHide: true, windowsVerbatimArguments: batch !== undefined };
    const child = spawn(program, args, { stdio, cwd, env, ...system });
    await once(child, "spawn");
    return new Child(child);
  }

  /** Resolves once it is gone. Only a program that is in good order gets time to finish. */
  async stop(inGoodOrder: boolean): Promise<void> {
    const wait = (time_ms: number) => Promise.race([this.#exited, sleep(time_ms, undefined, { ref: false })]);
    if (inGoodOrder) await wait(GRACE_MS.input);
    this.#signal("SIGTERM");
    await wait(GRACE_MS.signal);
    this.#signal("SIGKILL");
    await this.#exited;
    for (const stream of this.handle.stdio) stream?.destroy();
  }

  #signal(name: NodeJS.Signals): void {
    const { pid } = this.handle;
    if (!this.#running || pid === undefined) return;
    try {
      if (IS_WINDOWS) this.#endTree(pid);
      else process.kill(-pid, name);
    } catch {
      // The group is already empty.
    }
  }

  #endTree(pid: number): void {
    // Once it has ended, its id may be another program's.
    if (this.handle.exitCode !== null || this.handle.signalCode !== null) return;
    spawnSync("taskkill", ["/pid", `${pid}`, "/t", "/f"], { stdio: "ignore", windowsHide: true });
    this.handle.kill();
  }
}
