// The host's end of the cycler kernel: keeps its rings filled with the coming steps, and gives its telemetry units.

import { ENERGY_SHIFT, Ending, HOLD_ROWS, Input, Order, STEP_ROWS } from "../../../assembly/sdk/cycler/codes.ts";
import { InputError } from "../../common/errors.ts";
import type { LinearRig } from "../../formats/rigs/linear-rig.ts";
import type { Kernel } from "../../toolchain/kernel.ts";
import { type Channel, toValue } from "../channel.ts";
import { hasField } from "../kernel-values.ts";
import type { Session } from "../session.ts";
import type { Gate } from "./gate.ts";
import { type QueueRow, Ring } from "./ring.ts";
import { FRAME_S } from "./scales.ts";

export interface BoardStep {
  /** Its conditions, then its action. */
  rows: QueueRow[];
  /** A profile's later currents in µA, each with the frame of the step at which it ends. */
  holds?: Iterator<Omit<QueueRow, "kind">>;
  /** The most of those currents. */
  highest_A?: number;
}

/** Since the arming, all positive. */
export interface Counts {
  in_Ah: number;
  out_Ah: number;
  in_Wh: number;
  out_Wh: number;
}

export interface CyclerRecord extends Counts {
  time_s: number;
  /** Since the record before. */
  mean_A: number;
  /** The step that ran up to here, from 1. */
  step: number;
  /** Only for a step that a gate held back: when it began, or this record's time while it has not. */
  begun_s?: number;
  ending: Ending;
  finish: Ending;
  flags: number;
  voltage_V: number;
  current_A: number;
  board_degC: number;
  surface_degC: number;
  ambient_degC: number;
  /** The telemetry as it came, for a kernel that sends more than a cycler's. */
  fields: Record<string, bigint>;
}

export const AH_PER_COUNT = (1e-6 * FRAME_S) / 3600;
const WH_PER_COUNT = (1e-12 * 2 ** ENERGY_SHIFT * FRAME_S) / 3600;
/** A kernel that is alive publishes in every second. */
const SILENT_S = 5;

const TELEMETRY = [
  ...["frame", "charge_in", "charge_out", "energy_in", "energy_out", "step", "ending", "finish", "flags"],
  ...["steps_taken", "holds_taken", "voltage_uV", "current_uA", "board_q8", "surface_code", "ambient_code"],
] as const;
type Telemetry = Record<(typeof TELEMETRY)[number], bigint>;

export function checkCyclerKernel({ name, manifest }: Kernel): void {
  const row = manifest.parameters.row?.fields.map((field) => field.name).join();
  if (row === "serial,kind,value,frames" && TELEMETRY.every((wanted) => hasField(manifest.telemetry, wanted))) return;
  throw new InputError(
    `--kernel: ${name} lacks the parameters and telemetry of a cycler. Build it on "cellrig/cycler", as docs/cycling.md shows, or run it with \`cellrig run --rig linear\`.`,
  );
}

export class Cycler {
  readonly #steps: Ring;
  readonly #holds: Ring;
  /** Queued steps whose holds are not all written, oldest first. */
  readonly #profiles: { number: number; conditional: boolean; holds: NonNullable<BoardStep["holds"]> }[] = [];
  #endedSteps = 0;
  #doubted_s = Infinity;
  #last = { frame: 0n, net: 0n, heard_s: 0 };

  constructor(
    readonly session: Session<LinearRig>,
    steps: Iterable<BoardStep>,
    readonly onRecord: (record: CyclerRecord) => void,
    readonly gate?: Gate,
  ) {
    const rows = this.#rowsOf(gate?.admit(steps) ?? steps);
    this.#steps = new Ring(0, STEP_ROWS, () => rows.next().value ?? undefined);
    this.#holds = new Ring(STEP_ROWS, HOLD_ROWS, () => this.#nextHold());
    session.onTelemetry = ({ fields }, time_s) => this.#take(fields as Telemetry, time_s);
  }

  /** The board has opened the disconnect, as it does by itself after the last step. */
  get finished(): boolean {
    return this.session.stopped_s !== undefined;
  }

  /** Fills the rings, and closes the disconnect. */
  async start(): Promise<void> {
    await this.gate?.ready();
    await this.#feed();
    await this.session.arm();
  }

  /** Keeps the board going until it has finished, or `needed` holds. Unless `prompt`, records may come in batches. */
  async run(needed: () => boolean = () => false, prompt = false): Promise<void> {
    const { session } = this;
    const due = (): boolean => {
      if (this.#isSilent())
        session.fail({ name: "kernel-silent", message: `The kernel published nothing for ${SILENT_S} s.` });
      return !session.fault && (this.finished || this.#hungry || needed());
    };
    do {
      // A profile that ends early leaves the next one's holds unwritten.
      const blocked = this.#profiles.length > 1 && this.#profiles[0]?.conditional;
      await session.until(due, prompt || blocked || this.gate ? 0 : Infinity);
      await this.#feed();
    } while (session.fault || !(this.finished || needed()));
  }

  #isSilent(): boolean {
    const { time_s, origin_s, bench } = this.session;
    if (this.finished || time_s - Math.max(this.#last.heard_s, origin_s) <= SILENT_S) return false;
    if (bench.simulator) return true;
    // After a dropped link, old rows come first: the board had no room for records. New ones follow within a second.
    const { heardFor_s } = bench.board;
    this.#doubted_s = Math.min(this.#doubted_s, heardFor_s);
    return heardFor_s - this.#doubted_s > SILENT_S;
  }

  get #hungry(): boolean {
    return this.#steps.hungry || this.#holds.hungry || this.gate?.due === true;
  }

  async #feed(): Promise<void> {
    while (!this.finished && !this.session.fault && this.#hungry) {
      if (this.gate?.due) await this.gate.tend();
      for (const ring of [this.#steps, this.#holds]) if (ring.hungry) await ring.feed(this.session);
    }
  }

  *#rowsOf(steps: Iterable<BoardStep | undefined>): Generator<QueueRow | undefined, void> {
    let number = 0;
    for (const step of steps) {
      if (!step) {
        yield undefined;
        continue;
      }
      const { rows, holds } = step;
      number++;
      if (holds) this.#profiles.push({ number, conditional: rows.some(({ kind }) => kind < Order.Period), holds });
      yield* rows;
    }
    yield { kind: Order.Finish, value: 0, frames: 0 };
  }

  #nextHold(): QueueRow | undefined {
    for (let profile = this.#profiles[0]; profile; profile = this.#profiles[0]) {
      const hold = profile.number > this.#endedSteps ? profile.holds.next().value : undefined;
      if (hold) return { kind: profile.number, ...hold };
      this.#profiles.shift();
    }
    return undefined;
  }

  #take(fields: Telemetry, heard_s: number): void {
    const { channels } = this.session.setup;
    const { frame } = fields;
    const net = fields.charge_in - fields.charge_out;
    const record: CyclerRecord = {
      time_s: Number(frame) / (1 / FRAME_S),
      mean_A: Number(net - this.#last.net) / Number(frame - this.#last.frame) / 1e6,
      in_Ah: Number(fields.charge_in) * AH_PER_COUNT,
      out_Ah: Number(fields.charge_out) * AH_PER_COUNT,
      in_Wh: Number(fields.energy_in) * WH_PER_COUNT,
      out_Wh: Number(fields.energy_out) * WH_PER_COUNT,
      step: Number(fields.step),
      ending: Number(fields.ending),
      finish: Number(fields.finish),
      flags: Number(fields.flags),
      voltage_V: Number(fields.voltage_uV) / 1e6,
      current_A: Number(fields.current_uA) / 1e6,
      board_degC: toValue(channels[Input.Board] as Channel, Number(fields.board_q8) / 256),
      surface_degC: toValue(channels[Input.Surface] as Channel, Number(fields.surface_code)),
      ambient_degC: toValue(channels[Input.Ambient] as Channel, Number(fields.ambient_code)),
      fields,
    };
    this.#last = { frame, net, heard_s };
    this.#doubted_s = Infinity;
    this.#steps.noteTaken(Number(fields.steps_taken));
    this.#holds.noteTaken(Number(fields.holds_taken));
    this.#endedSteps = record.step - (record.ending === Ending.None ? 1 : 0);
    this.gate?.note(record, this.#endedSteps);
    this.onRecord(record);
  }
}
