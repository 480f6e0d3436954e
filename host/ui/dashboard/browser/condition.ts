import { formatDuration } from "../../../formats/quantity.ts";
import { titleOf } from "../../sections/run-summary.ts";
import type { Glance } from "../api.ts";
import { state } from "./state.ts";

export interface Condition {
  word: string;
  tone: "running" | "complete" | "ended" | "warning" | "fault";
  /** Sets a running channel's colour apart. */
  shade?: "charging" | "rest";
  /** A sentence, where something is amiss. */
  trouble?: string;
}

/** Less is a rest, seen through the noise. */
const LEAST_A = 0.005;
/** Long enough for a weekend. */
const TROUBLE_SHOWN_ms = 3 * 86_400_000;
const MOST_ENDED_TILES = 200;
const DATED_NAME = /^\d{4}-\d\d-\d\d_\d\d-\d\d-\d\d_/;

export const age_s = (run: Glance): number => Math.max(0, ((state.overview?.now_ms ?? 0) - run.updated_ms) / 1000);
export const wholeDuration = (time_s: number): string => formatDuration(time_s < 10 ? time_s : Math.round(time_s));

/** By the minute, so that a page of ended runs lies still. */
export function ago(run: Glance): string {
  const minutes = Math.floor(age_s(run) / 60);
  return minutes > 0 ? `${formatDuration(60 * minutes)} ago` : "under a minute ago";
}

function liveCondition(run: Glance): Condition {
  const silence = wholeDuration(age_s(run));
  if (state.link !== "up") return { word: "Unknown", tone: "ended" };
  if (run.isLinkLost) {
    const trouble = `No word from the board for ${silence}. The host is reconnecting.`;
    return { word: "Link lost", tone: "warning", trouble };
  }
  if (run.isStopping) return { word: "Stopping", tone: "warning" };
  if (run.waiting) return { word: "Waiting", tone: "running", shade: "rest" };
  if (age_s(run) > run.patience_s) return { word: "Stale", tone: "warning", trouble: `No new data for ${silence}.` };
  if (run.command === "eis") return { word: "Sweeping", tone: "running" };
  if (run.command === "balance") return { word: "Balancing", tone: "running" };
  const current_A = run.cells[0]?.current_A;
  if (current_A === undefined || run.command === "calibrate") return { word: "Running", tone: "running" };
  if (Math.abs(current_A) < LEAST_A) return { word: "Rest", tone: "running", shade: "rest" };
  return current_A > 0
    ? { word: "Charging", tone: "running", shade: "charging" }
    : { word: "Discharging", tone: "running" };
}

export function conditionOf(run: Glance): Condition {
  switch (run.state) {
    case "live":
      return liveCondition(run);
    case "complete":
      return { word: "Complete", tone: "complete" };
    case "interrupted":
      return { word: "Stopped", tone: "ended" };
    case "faulted":
      return { word: "Fault", tone: "fault", trouble: run.fault && `${run.fault.name}: ${run.fault.message}` };
    case "offline":
      return { word: "Offline", tone: "warning", trouble: "Its bench is out of reach, so it may still be running." };
    case "unfinished":
      return { word: "Cut off", tone: "warning", trouble: "It has no recorded end, and no host is running it." };
  }
}

export const groupOf = ({ id }: Glance): string => id.slice(0, Math.max(0, id.lastIndexOf("/")));

export function matchesFilter(run: Glance): boolean {
  if (!state.filter) return true;
  const { word, tone } = conditionOf(run);
  const origin = run.simulated ? "simulated" : "";
  const words = [
    run.id,
    run.name,
    titleOf(run.command),
    run.command,
    run.cellNames,
    run.board,
    run.state,
    run.fault?.name,
  ];
  const text = [...words, word, tone, origin].join("\n").toLowerCase();
  return state.filter
    .toLowerCase()
    .split(/\s+/)
    .every((part) => text.includes(part));
}

/** Live runs, the other channels of their labs, runs seen live from here, and those that went wrong lately. */
export function tiledRuns(): Glance[] {
  const all = [...state.runs.values()];
  const live = all.filter((run) => run.state === "live");
  const liveSince_ms = new Map<string, number>();
  for (const run of live) {
    liveSince_ms.set(groupOf(run), Math.min(run.started_ms, liveSince_ms.get(groupOf(run)) ?? Infinity));
  }
  const isChannel = (run: Glance): boolean =>
    !DATED_NAME.test(run.name) && run.updated_ms >= (liveSince_ms.get(groupOf(run)) ?? Infinity);
  const wentWrong = (run: Glance): boolean =>
    !["complete", "interrupted"].includes(run.state) && 1000 * age_s(run) < TROUBLE_SHOWN_ms;
  const ended = all.filter(
    (run) => run.state !== "live" && (isChannel(run) || wentWrong(run) || state.seenLive.has(run.id)),
  );
  ended.sort((a, b) => Number(wentWrong(b)) - Number(wentWrong(a)) || b.updated_ms - a.updated_ms);
  return [...live, ...ended.slice(0, MOST_ENDED_TILES)];
}
