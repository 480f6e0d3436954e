// Runs a lab's channels side by side in this thread, from the start or from where they stopped.

import { setMaxListeners } from "node:events";
import { existsSync } from "node:fs";
import { delimiter, join, resolve, sep } from "node:path";
import { setImmediate } from "node:timers/promises";
import { Supply } from "../../../experiments/lab/supply.ts";
import type { Lab } from "../../../formats/lab-file.ts";
import { formatDuration, formatQuantity } from "../../../formats/quantity.ts";
import { isComPort } from "../../../link/ports.ts";
import { SharedClock, WALL_CLOCK } from "../../../runner/clock.ts";
import { isSimulatedBoard } from "../../../runner/simulated-boards.ts";
import { REPORT_FILE, RUN_FILE } from "../../../runs/layout.ts";
import { EXIT_STATUS } from "../../exit-status.ts";
import type { LabFlags } from "../../options/lab.ts";
import { printJson } from "../../output/print.ts";
import { carryOnHint, mayCarryOn } from "../../running/carry-on.ts";
import { keepMemoryLevel } from "../../running/level-memory.ts";
import { stopSignal } from "../../running/stop-signal.ts";
import { watchRuns } from "../../running/watch-runs.ts";
import { Channel, type ChannelResult } from "./channel.ts";
import { folderOf } from "./check.ts";
import { flagsOf } from "./keys.ts";
import { ReportQueue } from "./report-queue.ts";
import { LabStatus, summary } from "./status.ts";

function exitStatusOf(results: Pick<ChannelResult, "status" | "fault">[]): number {
  if (results.some(({ fault }) => fault?.name === "bug")) return EXIT_STATUS.bug;
  if (results.some(({ status }) => status === "faulted")) return EXIT_STATUS.faulted;
  return results.some(({ status }) => status === "interrupted") ? EXIT_STATUS.interrupted : EXIT_STATUS.complete;
}

function endingOf({ name, status, fault, board_time_s }: ChannelResult): string {
  if (!fault) return `${name}: ${status} after ${formatDuration(board_time_s)}.`;
  const when = fault.name === "not-started" ? "" : ` at ${formatQuantity(fault.at_s, "s", 6)}`;
  return `fault: ${name}: ${fault.name}${when}. ${fault.message}`;
}

/** The channels of a supply must agree on the time: the wall's if any of them keeps to it, or else one of their own. */
function connect(supply: Supply, channels: Channel[]): void {
  const isPaced = channels.some(({ flags }) => flags.realtime || !isSimulatedBoard(flags.board));
  const clock = new SharedClock();
  for (const channel of channels) {
    channel.supply = supply;
    if (isPaced) channel.flags.realtime = true;
    else channel.clock = clock.join();
  }
}

export class LabRun {
  readonly #stop = new AbortController();
  readonly signal = AbortSignal.any([stopSignal(), this.#stop.signal]);
  readonly channels: Channel[];
  readonly #home = process.cwd();
  readonly #status = new LabStatus();
  readonly #reports = new ReportQueue();
  #strayBug = false;

  /** `directory` becomes the working one, so that every path in the file, and every controller, starts from there. */
  constructor(
    lab: Lab,
    readonly directory: string,
    readonly flags: LabFlags,
  ) {
    const { env } = process;
    const fixed = (path: string): string => (path === "" || isComPort(path) ? path : resolve(path));
    if (env.CELLRIG_HOME) env.CELLRIG_HOME = resolve(env.CELLRIG_HOME);
    if (env.CELLRIG_PORTS) env.CELLRIG_PORTS = env.CELLRIG_PORTS.split(delimiter).map(fixed).join(delimiter);
    process.chdir(directory);
    // Each channel listens for the one signal, and for the end of the process.
    setMaxListeners(0, this.signal, process);
    keepMemoryLevel();
    const context = {
      signal: this.signal,
      ports: lab.ports,
      started_s: WALL_CLOCK.now_s(),
      say: (line: string) => this.#status.say(line),
    };
    const { realtime, clearFault } = flags;
    this.channels = lab.channels.map(
      (entry) =>
        new Channel(
          entry,
          { ...(realtime && { realtime }), ...(clearFault && { clearFault }), ...flagsOf(entry) },
          context,
        ),
    );
    for (const { name, budget_A } of lab.supplies)
      connect(
        new Supply(name, budget_A),
        this.channels.filter(({ entry }) => entry.supply === name),
      );
  }

  /** Ends every channel as Ctrl-C does. */
  readonly stop = (): void => this.#stop.abort();

  /** Does something in the folder that the command was given in. */
  atHome<T>(action: () => T): T {
    process.chdir(this.#home);
    try {
      return action();
    } finally {
      process.chdir(this.directory);
    }
  }

  /** Does something for a channel that has no result yet. What it throws becomes the result. */
  async attempt(channel: Channel, folder: string | undefined, action: () => Promise<void>): Promise<void> {
    if (channel.result) return;
    await action().catch((error: unknown) =>
      channel.fail(error, folder && existsSync(join(folder, RUN_FILE)) ? folder : null),
    );
    if (channel.result) this.#ended(channel, channel.result);
  }

  async findBoards(): Promise<void> {
    await Promise.all(this.channels.map((channel) => this.attempt(channel, undefined, () => channel.findBoard())));
  }

  /** Runs the channels that have no result yet, prints all the results, and sets the exit status. */
  async run(folder: string): Promise<void> {
    const onStrayBug = (error: Error): void => {
      this.#strayBug = true;
      this.#status.say(`error: this is a bug in cellrig, and the channels go on.\n${error?.stack ?? error}`);
    };
    await watchRuns(this.flags, folder);
    this.#status.say(`Lab folder: ${this.#shown(folder)}`);
    this.#status.watch(this.channels);
    process.on("uncaughtException", onStrayBug);
    const running: Promise<void>[] = [];
    for (const channel of this.channels) {
      const own = folderOf(channel.entry, folder);
      running.push(this.attempt(channel, own, () => channel.run(own)));
      // Those that have started get their turn.
      await setImmediate();
    }
    await Promise.all(running);
    process.off("uncaughtException", onStrayBug);
    await this.#conclude(folder);
  }

  async close(): Promise<void> {
    await Promise.all(this.channels.map((channel) => channel.close()));
    await this.#status.stop();
  }

  #ended(channel: Channel, result: ChannelResult): void {
    this.#status.say(endingOf(result));
    if (result.run && (channel.hasRun || !existsSync(join(result.run, REPORT_FILE))))
      this.#reports.add(result.run, channel.warn);
    // A controller's last seconds are no reason for others to wait.
    void channel.close();
  }

  /** The results come before the last reports, so that a second Ctrl-C costs only those. */
  async #conclude(folder: string): Promise<void> {
    const runs = this.channels
      .map(({ result }) => result as ChannelResult)
      .map((result) => ({ ...result, run: result.run && this.#shown(result.run) }));
    await this.#status.stop();
    process.exitCode = this.#strayBug ? EXIT_STATUS.bug : exitStatusOf(runs);
    if (this.flags.json) printJson({ folder: this.#shown(folder), runs });
    else console.log(`${summary(runs)}\nFolder: ${this.#shown(folder)}\nEach channel's folder has its report.`);
    if (runs.some(mayCarryOn)) this.#status.say(carryOnHint(this.#shown(folder)));
    if (this.#reports.waiting > 10) this.#status.say(`Writing the last ${this.#reports.waiting} reports.`);
    await this.#reports.finished();
  }

  #shown(path: string): string {
    return path.startsWith(this.#home + sep) ? path.slice(this.#home.length + 1) : path;
  }
}
