// A folder like a clone's, with `cellrig` on the PATH, in which lines run through sh.
import { spawn } from "node:child_process";
import { cpSync, mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join, resolve } from "node:path";
import { onTestFinished } from "vitest";
import { CELLRIG, newHome, scratch } from "../cli.ts";

export class Shell {
  readonly cwd = scratch();
  readonly #env: NodeJS.ProcessEnv;

  constructor() {
    for (const folder of ["examples", "boards"]) cpSync(folder, join(this.cwd, folder), { recursive: true });
    const bin = scratch();
    writeFileSync(join(bin, "cellrig"), `#!/bin/sh\nexec node "${CELLRIG}" "$@"\n`, { mode: 0o755 });
    mkdirSync(join(this.cwd, "node_modules"));
    symlinkSync(resolve("."), join(this.cwd, "node_modules/cellrig"));
    const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith("CELLRIG_"));
    const PATH = [bin, dirname(process.execPath), process.env.PATH].join(delimiter);
    this.#env = { ...Object.fromEntries(inherited), PATH, CELLRIG_HOME: newHome() };
  }

  /** `exec` leaves no shell between the test and the command, whose own exit status is wanted after a signal. */
  start(line: string, env: object) {
    const child = spawn("sh", ["-c", `exec env ${line}`], {
      cwd: this.cwd,
      env: { ...this.#env, ...env },
      stdio: ["ignore", "pipe", "pipe"],
    });
    const job = {
      printed: "",
      hasEnded: false,
      interrupt: () => child.kill("SIGINT"),
      status: new Promise<number | null>((settle) =>
        child.on("close", (status, signal) => {
          job.hasEnded = true;
          settle(signal === "SIGINT" ? 130 : status);
        }),
      ),
    };
    for (const stream of [child.stdout, child.stderr])
      stream.setEncoding("utf8").on("data", (text) => (job.printed += text));
    onTestFinished(() => void child.kill("SIGKILL"));
    return job;
  }
}

export type Job = ReturnType<Shell["start"]>;
