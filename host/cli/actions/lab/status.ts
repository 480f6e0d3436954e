// What a lab shows of itself: a live table on a terminal, lines elsewhere, and a summary.

import { toDecimals } from "../../../common/wording.ts";
import { formatDuration, formatQuantity } from "../../../formats/quantity.ts";
import { hasRoom, standardError, startQueueing, stopQueueing } from "../../output/standard-error.ts";
import { textTable } from "../../output/text-table.ts";
import type { Channel, ChannelResult } from "./channel.ts";

const REDRAW_MS = 1000;
const TALLY_MS = 60_000;
/** Those that need a person come first, when not all fit. */
const STATES = ["faulted", "waiting", "running", "starting", "interrupted", "complete"] as const;

const plain = (text: string): string => text.replace(/(?!\n)\p{Cc}/gu, " ");

const reading = (value: number | undefined, decimals: number): string =>
  value === undefined ? "" : toDecimals(value, decimals);

const stateOf = ({ result, waitsFor_A, latest }: Channel): (typeof STATES)[number] =>
  result?.status ?? (waitsFor_A !== undefined ? "waiting" : latest ? "running" : "starting");

function tally(states: string[]): string {
  const counts = STATES.map((state) => [states.filter((each) => each === state).length, state]);
  return counts
    .filter(([count]) => count)
    .map((pair) => pair.join(" "))
    .join(", ");
}

function activityOf({ result, waitsFor_A, supply, latest }: Channel): string {
  if (result) return result.fault?.name ?? "";
  return waitsFor_A === undefined
    ? (latest?.label ?? "")
    : `for ${formatQuantity(waitsFor_A, "A")} from ${supply?.name}`;
}

/** It fits a screen of this size, with no line wrapped. */
function liveTable(channels: Channel[], columns: number, rows: number): string[] {
  const urgency = (channel: Channel): number => STATES.indexOf(stateOf(channel));
  const fitting = new Set(channels.toSorted((a, b) => urgency(a) - urgency(b)).slice(0, Math.max(rows - 4, 0)));
  const width = Math.max(7, ...channels.map(({ name }) => name.length));
  const table = textTable(
    channels.filter((channel) => fitting.has(channel)),
    [
      ["Channel".padEnd(width), ({ name }) => name.padEnd(width)],
      ["Time", ({ latest }) => (latest ? formatDuration(Math.round(latest.record.time_s)) : "")],
      ["V", ({ latest }) => reading(latest?.record.voltage_V, 3)],
      ["A", ({ latest, result }) => (result ? "" : reading(latest?.record.current_A, 3))],
      ["°C", ({ latest }) => reading(latest?.record.surface_degC, 1)],
      ["SOC", ({ latest }) => reading(latest?.soc, 3)],
      ["State", stateOf],
      ["", activityOf],
    ],
    2,
  );
  const supplies = [...new Set(channels.flatMap(({ supply }) => supply ?? []))].map(
    ({ name, held_A, budget_A }) => `; ${name}: ${formatQuantity(held_A, "A")} of ${formatQuantity(budget_A, "A")}`,
  );
  const hidden = channels.length > fitting.size ? ` (${channels.length - fitting.size} not shown)` : "";
  const lines = [...table.split("\n"), `${tally(channels.map(stateOf))}${hidden}${supplies.join("")}`];
  return lines.map((line) => plain(line).slice(0, columns - 1));
}

export function summary(results: ChannelResult[]): string {
  const width = Math.max(7, ...results.map(({ name }) => name.length));
  const table = textTable(
    results,
    [
      ["Channel".padEnd(width), ({ name }) => name.padEnd(width)],
      ["Time", ({ run, board_time_s }) => (run ? formatDuration(board_time_s) : "")],
      ["Steps", ({ steps }) => `${steps?.at(-1)?.step ?? ""}`],
      ["End / V", ({ steps }) => reading(steps?.at(-1)?.end_V, 4)],
      ["End SOC", ({ end_soc }) => reading(end_soc, 3)],
      ["Board", ({ simulated }) => (simulated === undefined ? "" : simulated ? "simulated" : "real")],
      ["Status", ({ status, fault }) => (fault ? `${status}: ${fault.name}` : status)],
    ],
    2,
  );
  return `${table}\nChannels: ${tally(results.map(({ status }) => status))}.`;
}

export class LabStatus {
  readonly #isTerminal = process.stderr.isTTY && process.env.TERM !== "dumb";
  #timer: NodeJS.Timeout | undefined;
  #drawn = 0;

  constructor() {
    startQueueing();
  }

  watch(channels: Channel[]): void {
    const show = (): void => {
      if (!this.#isTerminal) this.say(`Channels: ${tally(channels.map(stateOf))}.`);
      else if (standardError().writableLength === 0) {
        const lines = liveTable(channels, process.stderr.columns || 80, process.stderr.rows || 24);
        this.#write(`${lines.join("\n")}\n`);
        this.#drawn = lines.length;
      }
    };
    this.#timer = setInterval(show, this.#isTerminal ? REDRAW_MS : TALLY_MS).unref();
  }

  say(line: string): void {
    if (hasRoom()) this.#write(`${plain(line)}\n`);
  }

  /** Takes the table off the screen. */
  stop(): Promise<void> {
    clearInterval(this.#timer);
    this.#write("");
    return stopQueueing();
  }

  #write(text: string): void {
    standardError().write(this.#drawn > 0 ? `\r\x1b[${this.#drawn}A\x1b[J${text}` : text);
    this.#drawn = 0;
  }
}
