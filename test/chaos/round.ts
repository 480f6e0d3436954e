// One run, struck as its script says, and resumed as a person would until it is complete.
import { appendFileSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { readRun } from "../../host/runs/read-run.ts";
import { Desk, type Truth } from "./desk.ts";
import { GROWING_FILES, judge, lostLines, snapshotOf, type Verdict, wholeLines } from "./judge.ts";
import { BENCH, type Host, type Lane } from "./lane.ts";
import { type Blow, chargeAt_As, type Script, scriptOf } from "./script.ts";

const LONGEST_ROUND_ms = 240_000;
const MIRROR_ms = 30_000;
/** What `cellrig resume` says while the cable is out. */
const UNPLUGGED = /was not found|Nothing answers|went away|stopped answering|restarted, which opens/;

export interface RoundResult extends Verdict {
  script: Script;
  truth: Truth;
  /** Those that found something to strike. */
  struck: Blow["kind"][];
  lostRows: number;
  /** Times that the folder did not open, after a host's end. */
  unreadable: number;
  /** Files whose copy at the broker's far side differs. */
  unmirrored: number;
  /** The furthest that the true charge strayed from the protocol's, at any moment. */
  stray_As: number;
  /** Undefined if the run was completed. */
  failure: string | undefined;
}

class Round {
  readonly folder: string;
  readonly struck: Blow["kind"][] = [];
  readonly snapshots: string[][] = [];
  unreadable = 0;
  host: Host | undefined;
  #tear = false;
  #pause_s = 0;
  #plugs = 0;
  /** Blows to one thing take turns. */
  readonly #turns = { host: Promise.resolve(), link: Promise.resolve(), broker: Promise.resolve() };

  constructor(
    readonly lane: Lane,
    readonly desk: Desk,
    readonly name: string,
  ) {
    this.folder = join(lane.folder, name);
  }

  async strike(blow: Blow): Promise<void> {
    await sleep(1000 * blow.delay_s);
    const target = blow.kind === "broker" ? "broker" : /kill|interrupt|freeze/.test(blow.kind) ? "host" : "link";
    this.#turns[target] = this.#turns[target].then(() => {
      this.snapshots.push(snapshotOf(this.folder));
      if (target === "host") return this.#strikeHost(blow);
      this.struck.push(blow.kind);
      return target === "link" ? this.#strikeLink(blow) : this.#strikeBroker(blow);
    });
    await this.#turns[target];
  }

  /** Undefined once the run is complete; otherwise what went wrong. */
  async attend(): Promise<string | undefined> {
    const { lane, folder } = this;
    const mqtt = ["--mqtt", lane.broker.url, "--bench", BENCH];
    const first = ["cycle", "protocol.txt", "--board", this.desk.port, "--rig", lane.rigFile, "--out", folder];
    const end_ms = performance.now() + LONGEST_ROUND_ms;
    for (let said = ""; ; ) {
      const args = existsSync(folder) ? ["resume", folder] : first;
      const host = lane.start([...args, ...mqtt]);
      this.host = host;
      const timer = setTimeout(() => host.child.kill("SIGKILL"), end_ms - performance.now());
      const { status, stderr } = await host.ended.finally(() => clearTimeout(timer));
      this.host = undefined;
      said += `${args[0]} ended with ${status}:\n${stderr}`;
      // On an overloaded computer the simulated board can miss the first greeting.
      if (!existsSync(folder) && status === 3 && performance.now() < end_ms) continue;
      this.snapshots.push(snapshotOf(folder));
      if (this.#open() === "complete") return undefined;
      const isExpected = status === null || status === 130 || (status === 3 && UNPLUGGED.test(stderr));
      if (!isExpected || performance.now() >= end_ms) return said;
      // Whatever the run was made from has changed by now.
      writeFileSync(join(lane.folder, "protocol.txt"), "Rest for 1 s\n");
      rmSync(join(lane.folder, "drive.csv"), { force: true });
      if (this.#tear) appendFileSync(join(folder, "cell-1.bdf.csv"), "99.5,3.7\0\0\0");
      if (this.#tear) appendFileSync(join(folder, "events.jsonl"), '{"time_s":99.5,"ki');
      this.#tear = false;
      await Promise.all([sleep(1000 * this.#pause_s), status === 3 && this.#turns.link]);
    }
  }

  /** The run's status. */
  #open(): string | undefined {
    try {
      const { description, result, problems } = readRun(this.folder);
      if (!description || (result && problems.length > 0 && result.status === "complete")) this.unreadable++;
      return result?.status;
    } catch {
      this.unreadable++;
      return undefined;
    }
  }

  async #strikeHost({ kind, lasts_s }: Blow): Promise<void> {
    const { host } = this;
    if (!host) return;
    this.struck.push(kind);
    this.#tear ||= kind === "kill and tear";
    // Half of them come back while the board is still armed.
    this.#pause_s = Math.max(lasts_s - 1.3, 0);
    host.child.kill(kind === "freeze" ? "SIGSTOP" : kind === "interrupt" ? "SIGINT" : "SIGKILL");
    if (kind !== "freeze") return;
    await sleep(1000 * lasts_s);
    host.child.kill("SIGCONT");
  }

  async #strikeLink({ kind, lasts_s }: Blow): Promise<void> {
    const { desk } = this;
    desk.isSilent = true;
    if (kind === "power cut") desk.powerCycle();
    if (kind !== "silence") await desk.unplug();
    await sleep(1000 * lasts_s);
    if (kind === "rename") this.#plugs++;
    if (kind !== "silence") await desk.plug(`host-${this.#plugs}`);
    desk.isSilent = false;
  }

  async #strikeBroker({ lasts_s }: Blow): Promise<void> {
    await this.lane.broker.stop();
    await sleep(1000 * lasts_s);
    await this.lane.broker.start();
  }
}

/** `cellrig publish` sends what the run could not, if the broker was down as it ended. */
async function unmirrored(lane: Lane, { folder, name }: Round): Promise<number> {
  const differing = (): number =>
    ["run.json", ...GROWING_FILES].filter((file) => {
      const copy = join(lane.copies, name, file);
      return (existsSync(copy) ? readFileSync(copy, "utf8") : "") !== wholeLines(folder, file);
    }).length;
  await sleep(500);
  if (differing() === 0) return 0;
  const publisher = lane.start(["publish", folder, "--watch", "--mqtt", lane.broker.url, "--bench", BENCH]);
  for (const end_ms = performance.now() + MIRROR_ms; differing() > 0 && performance.now() < end_ms; ) await sleep(100);
  publisher.child.kill("SIGINT");
  await publisher.ended;
  return differing();
}

export async function playRound(lane: Lane, seed: number): Promise<RoundResult> {
  const script = scriptOf(seed);
  writeFileSync(join(lane.folder, "protocol.txt"), script.protocol);
  writeFileSync(join(lane.folder, "drive.csv"), script.profile);
  const desk = new Desk(lane.folder, lane.spec);
  const round = new Round(lane, desk, `round-${seed}`);
  const { truth } = desk;
  const coming = script.blows.toSorted((a, b) => a.on_s - b.on_s);
  const falling: Promise<void>[] = [];
  let stray_As = 0;
  desk.onFrame = () => {
    stray_As = Math.max(stray_As, Math.abs(truth.net_As - chargeAt_As(script, truth.on_s)));
    while ((coming[0]?.on_s ?? Infinity) <= truth.on_s) falling.push(round.strike(coming.shift() as Blow));
  };
  try {
    await desk.plug();
    const failure = await round.attend();
    await Promise.all(falling);
    const { folder, snapshots, struck, unreadable } = round;
    const lostRows = Math.max(...snapshots.map((snapshot) => lostLines(folder, snapshot)));
    const found = { script, truth, struck, lostRows, unreadable, stray_As, failure };
    return { ...judge(folder, script.steps_s.length), ...found, unmirrored: await unmirrored(lane, round) };
  } finally {
    await desk.close();
  }
}
