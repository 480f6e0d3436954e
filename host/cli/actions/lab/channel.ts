// One channel of a running lab. Whatever goes wrong in it becomes its result, and goes no further.

import { BoardError, InputError, Interrupted, messageOf } from "../../../common/errors.ts";
import { runCycle } from "../../../experiments/cycle/cycle.ts";
import type { CycleHooks, CycleOutcome } from "../../../experiments/cycle/request.ts";
import { prepareResume, type Resumption } from "../../../experiments/cycle/resume.ts";
import { mostCurrent } from "../../../experiments/lab/most-current.ts";
import { buildAgain, findAndBuild } from "../../../experiments/lab/prebuild.ts";
import type { Supply } from "../../../experiments/lab/supply.ts";
import { SupplyGate } from "../../../experiments/lab/supply-gate.ts";
import type { CyclerRecord } from "../../../experiments/linear/cycler.ts";
import type { Recording } from "../../../experiments/recording.ts";
import type { Cell } from "../../../formats/cells/cell.ts";
import type { LabChannel } from "../../../formats/lab-file.ts";
import type { LinearRig } from "../../../formats/rigs/linear-rig.ts";
import { type SharedClock, WALL_CLOCK } from "../../../runner/clock.ts";
import type { RunResult } from "../../../runs/result.ts";
import type { CycleFlags } from "../../commands/cycle.ts";
import { type Checked, checkChannel, closeProgram } from "./check.ts";
import { withKeys } from "./keys.ts";

/** `run` is null for a channel that never got as far as a folder. */
export type ChannelResult = { name: string; run: string | null } & RunResult & Partial<Omit<CycleOutcome, "run">>;

export interface LabContext {
  signal: AbortSignal;
  ports: string[] | undefined;
  /** By WALL_CLOCK. */
  started_s: number;
  say(line: string): void;
}

export class Channel {
  readonly name: string;
  supply: Supply | undefined;
  /** For a simulated board that shares a supply and is not paced. */
  clock: ReturnType<SharedClock["join"]> | undefined;
  latest: { record: CyclerRecord; soc: number; label: string } | undefined;
  waitsFor_A: number | undefined;
  result: ChannelResult | undefined;
  hasRun = false;
  /** Where its board was found. */
  device: string | undefined;
  #checked: Checked | undefined;
  #lastGate: SupplyGate | undefined;
  #resumption: Resumption | undefined;

  constructor(
    readonly entry: LabChannel,
    readonly flags: CycleFlags,
    readonly lab: LabContext,
  ) {
    this.name = entry.name;
  }

  readonly warn = (message: string): void => this.lab.say(`warning: ${this.name}: ${withKeys(message)}`);

  /** Throws for bad input. Nothing is energised, and no port is opened. */
  async check(): Promise<void> {
    this.#checked = await checkChannel(this.entry, this.flags, this.supply, {
      signal: this.lab.signal,
      warn: this.warn,
    });
  }

  /** Locks and reads the run's folder. No board is touched. */
  async prepareToResume(folder: string, sameCell: boolean): Promise<void> {
    const { signal, ports } = this.lab;
    const [clearFault, realtime] = [this.flags.clearFault === true, this.flags.realtime === true];
    const options = { signal, ports, warn: this.warn, clearFault, realtime, sameCell, ...this.#hooks() };
    await buildAgain(folder);
    this.#resumption = await prepareResume(folder, options);
  }

  async findBoard(): Promise<void> {
    const checked = this.#checked;
    if (checked)
      this.device = await findAndBuild({ ...checked.options, ...checked.request.bench, ports: this.lab.ports });
  }

  async run(folder: string): Promise<void> {
    this.hasRun = true;
    this.result = { name: this.name, ...(await (this.#resumption?.() ?? this.#start(folder))) };
  }

  /** Makes an error the result. `run` is the folder, if there is one by now. */
  fail(error: unknown, run: string | null): void {
    const at_s = this.latest?.record.time_s ?? 0;
    const known = error instanceof InputError || error instanceof BoardError;
    const fault = { name: known ? "not-started" : "bug", message: withKeys(messageOf(error)), at_s, safe_at_s: null };
    const interrupted = error instanceof Interrupted;
    if (!known && !interrupted)
      this.lab.say(`error: ${this.name}: this is a bug in cellrig.\n${(error as Error)?.stack ?? error}`);
    this.result = {
      name: this.name,
      run,
      status: interrupted ? "interrupted" : "faulted",
      board_time_s: at_s,
      wall_time_s: WALL_CLOCK.now_s() - this.lab.started_s,
      fault: interrupted ? null : fault,
      timing: { frames: 0, overruns: 0 },
      steps: [],
    };
  }

  /** Lets the others go on without it, and ends a controller that never ran. */
  async close(): Promise<void> {
    const checked = this.#checked;
    this.#checked = undefined;
    // By now the board has said that it stopped, if it can, and its share need not wait out the lease.
    this.#lastGate?.close();
    this.clock?.leave();
    if (checked) await closeProgram(checked);
  }

  #start(out: string): Promise<CycleOutcome> {
    const { options, request } = this.#checked as Checked;
    if (this.lab.signal.aborted) throw new Interrupted();
    this.#checked = undefined;
    const settings = { ...request.settings, channel: this.name, supply: this.supply?.name };
    return runCycle({ ...options, out, ports: this.lab.ports }, { ...request, ...this.#hooks(), settings });
  }

  #hooks(): CycleHooks {
    const { supply } = this;
    return {
      gate: supply && ((recording) => this.#gate(recording, supply)),
      onRecord: (record, soc, label) => {
        this.latest = { record, soc, label };
      },
    };
  }

  #gate(recording: Recording, supply: Supply): SupplyGate {
    const { options, simulator } = recording.session.bench;
    const most_A = mostCurrent(options.rig as LinearRig, options.cells[0] as Cell, supply, this.entry.share, []);
    const { clock } = this;
    const gate = new SupplyGate(recording, supply, most_A, {
      now_s: () => clock?.now_s() ?? WALL_CLOCK.now_s() - this.lab.started_s,
      async begin() {
        // The channels take their turns in the order of the file.
        await clock?.until(clock.now_s());
        if (clock) simulator?.pace(clock);
      },
    });
    gate.onWait = (current_A) => {
      this.waitsFor_A = current_A;
    };
    this.#lastGate = gate;
    return gate;
  }
}
