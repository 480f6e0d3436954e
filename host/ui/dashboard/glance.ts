import { basename, join } from "node:path";
import { largestMagnitude } from "../../common/numbers.ts";
import { periodOf } from "../../formats/protocols/step-wording.ts";
import { CELL_FILE, cellTableFile, EVENTS_FILE, RUN_FILE, type RunDescription } from "../../runs/layout.ts";
import { readSpectrum } from "../../runs/read-spectrum.ts";
import type { FollowedTable } from "../../runs/tables/followed-table.ts";
import { gapsOf } from "../sections/gaps.ts";
import { cellsText } from "../sections/run-summary.ts";
import { socCount } from "../soc-count.ts";
import type { CellValues, Glance } from "./api.ts";
import { type LatestRows, latestRowsOf } from "./latest-rows.ts";
import { readDescriptionQuickly, readLatestEvents, SmallFile, unlessHuge } from "./run-files.ts";
import { nyquistSketch, voltageSketch } from "./sketch.ts";

const LEAST_PATIENCE_S = 10;
const LONGEST_TEXT = 400;

/** What only the folder's lock, or its bench, can tell. */
export interface Liveness {
  isLive: boolean;
  canStop: boolean;
  bench?: string;
  isOffline?: boolean;
}

export const cellNumbers = (names: string[]): number[] =>
  [...new Set(names.flatMap((name) => CELL_FILE.exec(name)?.slice(1).map(Number) ?? []))].sort((a, b) => a - b);

const shortened = (text: string | undefined): string | undefined => text?.slice(0, LONGEST_TEXT);

/** Long enough for the protocol's slowest logging, and for three times the latest rows' spacing. */
function patienceOf(description: RunDescription | undefined, rows: LatestRows | undefined): number {
  const { steps, period_s } = description?.settings ?? {};
  const periods_s = (Array.isArray(steps) ? steps : []).map((text) => {
    try {
      return periodOf(String(text).slice(0, LONGEST_TEXT)) ?? 0;
    } catch {
      return 0;
    }
  });
  const [a, b, c] = (rows?.recent("time_s") ?? []).slice(-3).map(([time_s]) => time_s);
  // The lesser of two, since one may be a gap.
  const spacing_s = Math.min((b ?? 0) - (a ?? 0), (c ?? 0) - (b ?? 0));
  const slowest_s = largestMagnitude([...periods_s, typeof period_s === "number" ? period_s : 0]);
  return Math.ceil(Math.max(LEAST_PATIENCE_S + slowest_s, 3 * spacing_s));
}

/** It keeps its place in each file, so a look at a live run reads only the new rows. */
export class GlanceReader {
  readonly #description;
  readonly #events;
  readonly #spectrum;
  readonly #tables = new Map<string, FollowedTable<LatestRows>>();

  constructor(
    readonly id: string,
    readonly folder: string,
  ) {
    this.#description = new SmallFile(join(folder, RUN_FILE), readDescriptionQuickly);
    this.#events = new SmallFile(join(folder, EVENTS_FILE), readLatestEvents);
    this.#spectrum = new SmallFile(join(folder, cellTableFile(1, "spectrum")), unlessHuge(readSpectrum));
  }

  /** Learn `liveness` first: a run writes its end before it gives up its lock. */
  read(names: string[], liveness: Liveness): Omit<Glance, "isStopping"> {
    const { isLive, isOffline, canStop, bench } = liveness;
    const description = this.#description.refresh();
    const events = this.#events.refresh()?.events ?? [];
    const spectrum = (names.includes(basename(this.#spectrum.path)) && this.#spectrum.refresh()) || undefined;
    const rowsOf = (name: string): LatestRows | undefined => (names.includes(name) ? this.#advance(name) : undefined);
    const logs = cellNumbers(names).map((number) => ({ number, rows: rowsOf(cellTableFile(number, "bdf")) }));
    const cells = logs.map(({ number, rows }): CellValues => {
      const net_Ah = rows?.last("net_Ah");
      const count = description && net_Ah !== undefined && socCount(description, number, rows?.first("voltage_V"));
      return {
        voltage_V: rows?.last("voltage_V"),
        current_A: rows?.last("current_A"),
        surface_degC: rows?.last("surface_degC"),
        soc: rowsOf(cellTableFile(number, "branch"))?.last("soc") ?? (count ? count(net_Ah) : undefined),
      };
    });
    const rows = logs[0]?.rows;
    const result = isLive ? undefined : events.at(-1)?.result;
    // A resumed run has left what came before its last end behind it.
    const current = events.slice(events.slice(0, isLive ? undefined : -1).findLastIndex((each) => each.result) + 1);
    const supply = current.findLast(({ detail }) => detail?.supply);
    const fault = result?.fault ?? undefined;
    const files = [this.#description, ...(isLive ? [] : [this.#events]), this.#spectrum, ...this.#tables.values()];
    const updated_ms = Math.round(Math.max(0, ...files.map(({ modified_ms }) => modified_ms)));
    return {
      id: this.id,
      name: basename(this.folder),
      bench,
      state: isLive ? "live" : (result?.status ?? (isOffline ? "offline" : "unfinished")),
      command: shortened(description?.command),
      cellNames: shortened(description && cellsText(description)),
      board: shortened(description?.board.name),
      simulated: description?.simulated,
      started_ms: Date.parse(description?.started ?? "") || updated_ms,
      updated_ms,
      patience_s: isLive ? patienceOf(description, rows) : 0,
      time_s: Math.max(rows?.last("time_s") ?? 0, events.at(-1)?.time_s ?? 0),
      step: rows?.last("step"),
      cycle: rows?.last("cycle"),
      points: spectrum?.length,
      cells,
      sketch: spectrum?.length ? nyquistSketch(spectrum) : voltageSketch(rows?.recent("voltage_V") ?? []),
      fault: fault && { name: shortened(fault.name) ?? "", message: shortened(fault.message) ?? "" },
      warning: shortened(
        current.findLast(({ kind, detail }) => kind === "warning" && !detail?.link && !detail?.gap)?.message,
      ),
      gaps: gapsOf(events).length,
      isLinkLost: isLive && current.findLast(({ detail }) => detail?.link || detail?.gap)?.detail?.link === "lost",
      waiting: isLive && supply?.detail?.supply === "waiting" ? shortened(supply.message) : undefined,
      canStop: isLive && canStop,
    };
  }

  #advance(name: string): LatestRows | undefined {
    const table = this.#tables.get(name) ?? latestRowsOf(this.folder, name);
    this.#tables.set(name, table);
    table.advance();
    return table.sink;
  }
}
