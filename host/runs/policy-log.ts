// policy.csv: a row for each action of a policy, with what it saw and what the governor made of it.
import { type Column, LABEL } from "../formats/bdf.ts";
import { formatDuration } from "../formats/quantity.ts";
import { Envelope, type Trace } from "./envelope.ts";
import type { Wanted } from "./tables/edited-table.ts";
import { readRows } from "./tables/read-rows.ts";

export const POLICY_FILE = "policy.json";
export const POLICY_LOG_FILE = "policy.csv";

export const GOVERNED_COLUMNS = ["current_limit_s", "voltage_limit_s", "temperature_limit_s"] as const;
export const GOVERNED_BY = ["current", "voltage", "temperature"];
export const POLICY_COLUMNS = [
  ...["time_s", "voltage_V", "current_A", "surface_degC", "soc", "ambient_degC", "surface_rise_degC"],
  ...["asked_A", "applied_A", "step_s", ...GOVERNED_COLUMNS],
] as const satisfies Column[];

export interface GovernorCounts extends Record<(typeof GOVERNED_COLUMNS)[number], number> {
  /** The actions that it cut back, for however short a time. */
  interventions: number;
}

export interface PolicyCounts {
  actions: number;
  governor: GovernorCounts;
}

export interface PolicyLog {
  counts: PolicyCounts;
  asked: Trace;
  /** The part of each action's time in which the governor cut it back, by limit. */
  shares: Trace[];
}

export function emptyCounts(): PolicyCounts {
  const governor = { interventions: 0, current_limit_s: 0, voltage_limit_s: 0, temperature_limit_s: 0 };
  return { actions: 0, governor };
}

export function addAction(counts: PolicyCounts, at: (key: Column) => number): void {
  const { governor } = counts;
  counts.actions++;
  if (GOVERNED_COLUMNS.some((key) => at(key) > 0)) governor.interventions++;
  for (const key of GOVERNED_COLUMNS) governor[key] = Number((governor[key] + at(key)).toFixed(3));
}

export function governorSentence(actions: number, governor: GovernorCounts | null): string {
  if (!governor) return "The governor was off.";
  const times = GOVERNED_COLUMNS.flatMap((key, at) =>
    governor[key] > 0 ? [`${formatDuration(governor[key])} for the ${GOVERNED_BY[at]}`] : [],
  );
  const why = times.length > 0 ? `: ${times.join(", ")}` : "";
  return `The governor cut back ${governor.interventions} of ${actions} actions${why}.`;
}

export function readPolicyLog(path: string, problems: string[]): PolicyLog {
  const wanted: Wanted = { required: ["time_s", "asked_A", "step_s"], optional: [...GOVERNED_COLUMNS] };
  const table = readRows(path, wanted, problems, (labels) => {
    const counts = emptyCounts();
    const envelopes = Array.from({ length: 1 + GOVERNED_COLUMNS.length }, () => new Envelope());
    const add = (row: number[]): void => {
      const at = (key: Column): number => row[labels.indexOf(LABEL[key])] || 0;
      const [start_s, span_s] = [at("time_s"), at("step_s")];
      addAction(counts, at);
      const shares = GOVERNED_COLUMNS.map((key) => (span_s > 0 ? at(key) / span_s : 0));
      for (const [index, value] of [at("asked_A"), ...shares].entries()) {
        for (const time_s of [start_s, start_s + 0.999 * span_s]) envelopes[index]?.add(time_s, value);
      }
    };
    return { counts, envelopes, add };
  });
  const [asked = [], ...shares] = table?.envelopes.map((envelope) => envelope.trace()) ?? [];
  return { counts: table?.counts ?? emptyCounts(), asked, shares };
}
