// The host's part in a run of a policy, which the board carries out by itself: it keeps the policy and its log.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { Ending } from "../../../assembly/sdk/cycler/codes.ts";
import { NETWORK_AT } from "../../../assembly/sdk/policy/program.ts";
import { LABEL } from "../../formats/bdf.ts";
import type { Cell } from "../../formats/cells/cell.ts";
import { type ChargeLimits, chargeLimits } from "../../formats/policies/charge-limits.ts";
import { CHARGE_OBSERVATIONS, policyText } from "../../formats/policies/policy.ts";
import type { LinearRig } from "../../formats/rigs/linear-rig.ts";
import {
  addAction,
  emptyCounts,
  GOVERNED_COLUMNS,
  POLICY_COLUMNS,
  POLICY_FILE,
  POLICY_LOG_FILE,
  type PolicyCounts,
  readPolicyLog,
} from "../../runs/policy-log.ts";
import type { BoardStep, CyclerRecord } from "../linear/cycler.ts";
import { FRAME_S, framesOf } from "../linear/scales.ts";
import type { Recording } from "../recording.ts";
import type { Session } from "../session.ts";
import { Actor } from "./actor.ts";
import { type PolicyProgram, type PolicyStart, policyStep } from "./program.ts";
import type { PolicyResult } from "./result.ts";

/** In the order of CHARGE_OBSERVATIONS, and of GOVERNED_COLUMNS. */
const SEEN = ["seen_voltage", "seen_current", "seen_surface", "seen_soc", "seen_ambient", "seen_rise"];
const COUNTERS = ["current_frames", "voltage_frames", "temperature_frames"];
const LABELS = Object.fromEntries(POLICY_COLUMNS.map((key) => [key, LABEL[key]]));

export class PolicyRun {
  /** The network is on its way to the board, which takes it no faster than it is polled. */
  loading = false;
  readonly #actor: Actor;
  readonly #limits: ChargeLimits;
  readonly #counts: PolicyCounts;
  #armed = false;
  /** The record at which the present action took over, and the latest. */
  #action: { first: CyclerRecord; last: CyclerRecord } | undefined;

  constructor(
    readonly program: PolicyProgram,
    readonly recording: Recording,
  ) {
    const { rig, cells } = recording.session.bench.options;
    const cell = cells[0] as Cell;
    this.#actor = new Actor(program.policy, cell.limits);
    this.#limits = chargeLimits(program.policy, cell, rig as LinearRig);
    const log = join(recording.path, POLICY_LOG_FILE);
    this.#counts = existsSync(log) ? readPolicyLog(log, []).counts : emptyCounts();
    if (!existsSync(join(recording.path, POLICY_FILE)))
      recording.withFolder((folder) => folder.keep(POLICY_FILE, [policyText(program.policy)]));
  }

  /** For each arming. */
  boardStep(session: Session<LinearRig>, start: PolicyStart): BoardStep {
    this.#endAction();
    this.#armed = true;
    this.loading = true;
    return policyStep(this.program, this.#actor, session, start);
  }

  /** False for a record that only made room for more of the network. */
  take(record: CyclerRecord): boolean {
    const { actions, words, frame } = record.fields;
    this.loading = Number(words) < NETWORK_AT + this.#actor.words.length;
    if (!actions) return record.finish !== Ending.None || (Number(frame) > 0 && Number(frame) % framesOf(1) === 0);
    // Before that, records are those of a process that was cut off, which has logged its own actions.
    if (!this.#armed) return true;
    if (this.#action) this.#action.last = record;
    if (this.#action?.first.fields.actions !== actions) {
      this.#endAction();
      this.#action = { first: record, last: record };
    }
    return true;
  }

  /** Call it once the rig is stopped. */
  close(): { policy: PolicyResult } {
    this.#endAction();
    const { name, governed } = this.program;
    const { actions, governor } = this.#counts;
    return { policy: { name, limits: this.#limits, actions, governor: governed ? governor : null } };
  }

  #endAction(): void {
    if (!this.#action) return;
    const { first, last } = this.#action;
    this.#action = undefined;
    const change = (name = ""): number => Number((last.fields[name] ?? 0n) - (first.fields[name] ?? 0n));
    const millionths = (name = ""): number => Number(first.fields[name]) / 1e6;
    const frames = change("frame");
    if (frames === 0) return;
    const row: Record<string, number> = {
      time_s: first.time_s,
      ...Object.fromEntries(CHARGE_OBSERVATIONS.map((key, at) => [key, millionths(SEEN[at])])),
      asked_A: millionths("asked_uA"),
      applied_A: Math.round((change("charge_in") - change("charge_out")) / frames) / 1e6,
      step_s: frames * FRAME_S,
      ...Object.fromEntries(GOVERNED_COLUMNS.map((key, at) => [key, (change(COUNTERS[at]) >>> 0) * FRAME_S])),
    };
    addAction(this.#counts, (key) => row[key] ?? 0);
    this.recording.row(POLICY_LOG_FILE, LABELS, row);
  }
}
