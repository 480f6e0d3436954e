// One arming of a board, from set-up to stop, in physical units and seconds of test time.
import { CAPTURE_CODES, Command, Fault, Mode, Refusal, type Wiring } from "../../assembly/firmware/protocol.ts";
import { BoardError, Interrupted } from "../common/errors.ts";
import type { Rig } from "../formats/rigs/rigs.ts";
import type { BoardRecord, Row, Status } from "../link/records.ts";
import type { RunResult } from "../runs/result.ts";
import type { Kernel } from "../toolchain/kernel.ts";
import type { Bench } from "./bench.ts";
import { type Channel, limitWords, toValue } from "./channel.ts";
import { describeFault, type NamedFault } from "./faults.ts";
import { decodeTelemetry, encodeParameters, encodeRows, type TelemetryValues, type Values } from "./kernel-values.ts";

export interface Setup {
  wiring: Wiring;
  /** Whether the reference resistor stands in for the cells. */
  reference: boolean;
  frameCycles: number;
  outputs: number;
  outputMax: number;
  row_s: number;
  /** For a rig with a converter of its own, in place of the board's. */
  adcCodes?: number;
  /** Time 0 is this many frames after the arming: on a rig with long frames, where the first outputs act. */
  leadFrames?: number;
  channels: Channel[];
  /** What the kernel means by the codes that it fails with. */
  failures?: Record<number, NamedFault>;
}

/** Each channel's mean over `duration_s`, up to `time_s`. */
export interface Reading {
  time_s: number;
  duration_s: number;
  values: number[];
}

/** What another host needs to read a session's records. */
export interface Handover {
  session: number;
  origin_s: number;
  /** Absent until the board has confirmed the arming. */
  arm_frame?: number;
  zero_codes: number[];
}

/** Thrown out of any wait once the session has a fault. */
export class Faulted extends BoardError {}

const REFUSALS: Partial<Record<Refusal, string>> = {
  [Refusal.OutsideLimits]:
    "a reading is outside its limits, or the thermal switch is open. Check the cell and the leads.",
  [Refusal.Unsupported]: "it cannot drive this rig with this many channels. Check --rig and --cells.",
};

export class Session<R extends Rig = Rig> {
  readonly frame_s: number;
  /** The test time at the arming: 0, unless the run had earlier sessions. */
  origin_s = 0;
  fault: RunResult["fault"] = null;
  /** The fault that the board itself reported, whether or not the host had found another first. */
  latched: NamedFault | undefined;
  /** When the disconnect opened again, for any cause. */
  stopped_s: number | undefined;
  /** The latest; before arming, the rig at rest. */
  reading: Reading = { time_s: 0, duration_s: 0, values: [] };
  onReading: (reading: Reading) => void = () => {};
  onTelemetry: (values: TelemetryValues, time_s: number, skipped: number) => void = () => {};
  #onSamples: (codes: number[]) => void = () => {};
  #row: Row | undefined;
  #rows = 0;
  #status: Status | undefined;
  #armFrame: number | undefined;
  #frame = 0;
  readonly #number: number | undefined;

  private constructor(
    readonly bench: Bench<R>,
    readonly kernel: Kernel,
    readonly setup: Setup,
  ) {
    this.frame_s = setup.frameCycles / bench.identity.clock_Hz;
    this.#number = bench.board.session;
    bench.board.listener = (record) => this.#take(record);
  }

  /** Configures the board and reads the rig at rest. Nothing is energised. */
  static async open<R extends Rig>(bench: Bench<R>, kernel: Kernel, setup: Setup): Promise<Session<R>> {
    await bench.openSession(kernel);
    const session = new Session(bench, kernel, setup);
    const frames = (duration_s: number): number => Math.floor(duration_s / session.frame_s + 1e-6);
    const { wiring, frameCycles, channels, outputs, outputMax } = setup;
    const lease = frames(bench.lease_s);
    await session.#command(Command.Configure, Number(setup.reference), [
      ...[wiring, frameCycles, channels.length, outputs, outputMax],
      ...[lease, frames(setup.row_s)],
    ]);
    // The first row gives a reference relay and the filters time to settle.
    await session.until(() => session.#rows >= 2);
    return session;
  }

  /** The session of a host that died near the test time `near_s`, if the board still has it. */
  static async takeOver<R extends Rig>(
    bench: Bench<R>,
    setup: Setup,
    { session: number, origin_s, arm_frame, zero_codes }: Handover,
    near_s: number,
  ): Promise<Session<R> | undefined> {
    const frames = Math.round(((near_s - origin_s) * bench.identity.clock_Hz) / setup.frameCycles);
    if (!(await bench.board.takeOver(number, (arm_frame ?? 0) + frames))) return undefined;
    for (const [index, channel] of setup.channels.entries()) channel.zero_code = zero_codes[index] ?? channel.zero_code;
    const session = new Session(bench, bench.options.kernel, setup);
    session.origin_s = origin_s;
    session.#armFrame = arm_frame;
    return session;
  }

  get handover(): Handover {
    const zero_codes = this.setup.channels.map(({ zero_code }) => zero_code);
    return { session: this.#number ?? 0, origin_s: this.origin_s, arm_frame: this.#armFrame, zero_codes };
  }

  get adcCodes(): number {
    return this.setup.adcCodes ?? this.bench.identity.adcCodes;
  }

  /** False once the link is lost for good, or the board has gone on to another session. */
  get isLinked(): boolean {
    return this.bench.board.session === this.#number;
  }

  /** The board's time at its latest record. */
  get time_s(): number {
    return this.#timeOf(this.#frame);
  }

  /** As of the board's latest record. */
  get isArmed(): boolean {
    return this.#status?.mode === Mode.Armed;
  }

  get timing(): RunResult["timing"] {
    const { overruns = 0, worstCycles = 0 } = this.#status ?? {};
    const frames = Math.max(this.#frame - (this.#armFrame ?? this.#frame), 0);
    return { frames, overruns, ...(worstCycles > 0 && { worst_step_cycles: worstCycles }) };
  }

  /** Takes the present reading of a channel as its zero, as for a current while the disconnect is open. */
  zero(channel: Channel): void {
    channel.zero_code = this.#row?.meanCodes[this.setup.channels.indexOf(channel)] ?? channel.zero_code;
    if (this.#row) this.#read(this.#row);
  }

  async set(values: Values): Promise<void> {
    for (const { offset, words } of encodeParameters(this.kernel, values)) {
      await this.#command(Command.Parameters, offset, words);
    }
  }

  /** Writes parameter rows from the one at `first`. No row is split between two commands, so each changes at once. */
  async setRows(first: number, rows: Values[]): Promise<void> {
    for (const { offset, words } of encodeRows(this.kernel, first, rows)) {
      await this.#command(Command.Parameters, offset, words);
    }
  }

  /** Gives the board a channel's limits as they now stand. */
  async applyLimits(channel: Channel): Promise<void> {
    const words = limitWords(channel, this.adcCodes, this.frame_s);
    await this.#command(Command.Limit, this.setup.channels.indexOf(channel), words);
  }

  async arm(): Promise<void> {
    for (const channel of this.setup.channels) await this.applyLimits(channel);
    this.#check();
    await this.#command(Command.Arm);
  }

  /** Starts a burst of raw samples of the first `channels` channels, spread over about `span_s`. */
  async capture(channels: number, span_s: number, done: (samples: Reading[]) => void): Promise<void> {
    const count = 2 * Math.floor(CAPTURE_CODES / channels / 2);
    const stride = Math.max(1, Math.floor(span_s / count / this.frame_s));
    const codes: number[] = [];
    let start_s = 0;
    this.#onSamples = (more) => {
      if (codes.push(...more) < count * channels) return;
      done(
        Array.from({ length: count }, (_, index) => ({
          time_s: start_s + index * stride * this.frame_s,
          duration_s: 0,
          values: this.#values(codes.slice(index * channels, (index + 1) * channels)),
        })),
      );
    };
    start_s = this.#timeOf((await this.#command(Command.Capture, channels, [count, stride])).frame);
  }

  /**
   * Keeps the link alive until `condition` holds, which the caller does not expect before `expected_s`.
   * Throws Faulted or Interrupted instead, if either comes first.
   */
  async until(condition: () => boolean, expected_s = 0): Promise<void> {
    const { board } = this.bench;
    const quietUntil_s = board.transport.now_s() + expected_s - this.time_s;
    for (this.#check(); !condition(); this.#check()) await board.poll(quietUntil_s - board.transport.now_s());
  }

  /** One turn of `until`, which takes no longer than `longest_s`. */
  async poll(longest_s: number): Promise<void> {
    this.#check();
    await this.bench.board.poll(0, longest_s);
    this.#check();
  }

  /** As `until`, for a time that falls between rows: an empty command has the board tell its clock. */
  async watchClock(until_s: number): Promise<void> {
    for (this.#check(); this.time_s < until_s; this.#check()) await this.#command(Command.Parameters);
  }

  /** Ends the session for a cause that the host found. The first fault stands. */
  fail(fault: NamedFault): void {
    const safe_at_s = this.stopped_s === undefined ? null : Math.max(this.stopped_s, this.time_s);
    this.fault ??= { ...fault, at_s: this.time_s, safe_at_s };
  }

  /** Opens the disconnect, and waits for a reading that shows the rig at rest. */
  async stop(): Promise<void> {
    if (!this.isLinked) return;
    const { frame } = await this.bench.board.command(Command.Stop);
    if (this.fault) this.fault.safe_at_s ??= this.#timeOf(frame);
    while ((this.#row?.frame ?? 0) <= frame) await this.bench.board.poll();
  }

  #check(): void {
    if (this.fault) throw new Faulted(`${this.fault.message} (${this.fault.name})`);
    if (this.bench.options.signal.aborted) throw new Interrupted();
  }

  async #command(kind: Command, argument = 0, words: number[] = []): Promise<Status> {
    const status = await this.bench.board.command(kind, argument, words);
    if (status.refusal === Refusal.None) return status;
    const reason = REFUSALS[status.refusal] ?? `${Refusal[status.refusal] ?? status.refusal}.`;
    throw new BoardError(`The board refused to ${Command[kind].toLowerCase()}: ${reason}`);
  }

  #timeOf(frame: number): number {
    return this.origin_s + (frame - (this.#armFrame ?? frame)) * this.frame_s;
  }

  #values(codes: number[]): number[] {
    return codes.map((code, index) => toValue(this.setup.channels[index] as Channel, code));
  }

  #read(row: Row): void {
    this.#row = row;
    const values = this.#values(row.meanCodes);
    this.reading = { time_s: this.#timeOf(row.frame), duration_s: row.frames * this.frame_s, values };
  }

  #take(record: BoardRecord): void {
    this.#frame = record.frame;
    if (record.kind === "row") {
      this.#rows++;
      this.#read(record);
      if (this.#armFrame !== undefined) this.onReading(this.reading);
    } else if (record.kind === "telemetry") {
      this.onTelemetry(decodeTelemetry(this.kernel.manifest.telemetry, record.bytes), this.time_s, record.skipped);
    } else if (record.kind === "samples") {
      this.#onSamples(record.codes);
    } else {
      this.#takeStatus(record);
    }
  }

  #takeStatus(status: Status): void {
    if (status.command === Command.Arm && status.mode === Mode.Armed)
      this.#armFrame = status.frame + (this.setup.leadFrames ?? 0);
    if (this.#armFrame === undefined) return;
    this.#status = status;
    if (status.mode === Mode.Ended) this.stopped_s ??= this.#timeOf(status.safeFrame);
    if (status.fault === Fault.None || this.latched) return;
    this.latched = describeFault(status, { ...this.setup, adcCodes: this.adcCodes });
    if (status.fault !== Fault.Lease) this.bench.rememberFault(this.latched);
    this.fault ??= {
      ...this.latched,
      // From the start of the frame that showed it to the end of the frame that acted.
      at_s: Math.max(this.#timeOf(status.seenFrame - 1), this.origin_s),
      safe_at_s: this.#timeOf(status.safeFrame),
    };
  }
}
