import { lstatSync } from "node:fs";
import { join } from "node:path";
import { clamp } from "../../common/numbers.ts";
import { type Column, LABEL } from "../../formats/bdf.ts";
import type { Trace } from "../../runs/envelope.ts";
import { cellTableFile, EVENTS_FILE, RUN_FILE, STEPS_FILE, TELEMETRY_FILE } from "../../runs/layout.ts";
import { readDescription } from "../../runs/read-description.ts";
import { readSpectrum } from "../../runs/read-spectrum.ts";
import { readSteps } from "../../runs/read-steps.ts";
import { BRANCH, SIGNALS, Signals, TELEMETRY } from "../../runs/signals.ts";
import type { Wanted } from "../../runs/tables/edited-table.ts";
import { FollowedTable, type Part } from "../../runs/tables/followed-table.ts";
import { socCount } from "../soc-count.ts";
import type { Detail, DetailCell } from "./api.ts";
import type { Folder } from "./folder.ts";
import { cellNumbers } from "./glance.ts";
import { readLatestEvents, SmallFile, unlessHuge } from "./run-files.ts";

const SLICE_ms = 100;
const MOST_KEPT = 32;
/** Shared among the cells, down to the least. */
const BUCKETS = { all: 1200, most: 600, least: 150 };
const MOST_FILES = 500;

/** Keeps the rows of a stretch of time, and the first voltage, from which an SOC is counted. */
class PartOfLog extends Signals {
  first_V: number | undefined;
  readonly #at: { time: number; voltage: number };

  constructor(
    labels: string[],
    readonly part: Part,
    cycles: number[],
    buckets: number,
  ) {
    super(labels, cycles, buckets);
    this.#at = { time: labels.indexOf(LABEL.time_s), voltage: labels.indexOf(LABEL.voltage_V) };
  }

  override add(row: number[]): void {
    this.first_V ??= row[this.#at.voltage];
    const time_s = row[this.#at.time] ?? Number.NaN;
    if (time_s >= (this.part.from_s ?? -Infinity) && time_s <= (this.part.to_s ?? Infinity)) super.add(row);
  }
}

class DetailReader {
  readonly #files = new Map<string, SmallFile<unknown>>();
  readonly #tables = new Map<string, FollowedTable<PartOfLog>>();

  constructor(
    readonly folder: Folder,
    readonly part: Part,
    readonly hasEnded: boolean,
  ) {}

  read(urlOf: (name: string) => string): Detail {
    const { id, files, path } = this.folder;
    const deadline_ms = performance.now() + SLICE_ms;
    const description = this.#small(RUN_FILE, readDescription);
    const { events = [], eventCount = 0 } = this.#small(EVENTS_FILE, readLatestEvents) ?? {};
    const steps = unlessHuge((file, problems) => readSteps(file, problems, this.hasEnded));
    const cycling = this.#small(STEPS_FILE, steps);
    // The cycles worth drawing change while a run goes on, and each change would mean reading its log again.
    const isWhole = this.part.from_s === undefined && this.part.to_s === undefined;
    const cycles = this.hasEnded && isWhole ? (cycling?.chosen ?? []) : [];
    const numbers = cellNumbers(files);
    const buckets = clamp(BUCKETS.all / numbers.length, BUCKETS.least, BUCKETS.most);
    const follow = (name: string, wanted: Wanted): PartOfLog | undefined =>
      this.#follow(name, wanted, deadline_ms, (labels) => new PartOfLog(labels, this.part, cycles, buckets));

    const cells = numbers.map((number): DetailCell => {
      const log = follow(cellTableFile(number, "bdf"), SIGNALS);
      const traces = log?.traces();
      const trace = (column: Column): Trace | undefined => traces?.get(LABEL[column]);
      const count = description && socCount(description, number, log?.first_V);
      const counted = count && trace("net_Ah")?.map(([time_s, net_Ah]): Trace[0] => [time_s, count(net_Ah)]);
      return {
        number,
        spectrum: this.#small(cellTableFile(number, "spectrum"), unlessHuge(readSpectrum)) ?? [],
        traces: {
          voltage_V: trace("voltage_V"),
          current_A: trace("current_A"),
          surface_degC: trace("surface_degC"),
          soc: follow(cellTableFile(number, "branch"), BRANCH)?.traces().get(LABEL.soc) ?? counted,
        },
      };
    });
    const telemetry = [...(follow(TELEMETRY_FILE, TELEMETRY)?.traces() ?? [])];
    const tables = [...this.#tables.values()];
    return {
      id,
      description,
      result: this.hasEnded ? events.at(-1)?.result : undefined,
      cells,
      telemetry,
      cycling,
      curves: this.#tables.get(cellTableFile(1, "bdf"))?.sink?.curves?.result() ?? [],
      events,
      eventCount,
      files: files.slice(0, MOST_FILES).flatMap((name) => {
        const stats = lstatSync(join(path, name), { throwIfNoEntry: false });
        return stats ? { name, size_B: stats.size, url: urlOf(name) } : [];
      }),
      problems: [...this.#files.values(), ...tables].flatMap(({ problems }) => problems),
      progress: Math.min(1, ...tables.map(({ progress }) => progress)),
    };
  }

  #small<T>(name: string, read: SmallFile<T>["read"]): T | undefined {
    const file = this.#files.get(name) ?? new SmallFile<unknown>(join(this.folder.path, name), read);
    this.#files.set(name, file);
    return file.refresh() as T | undefined;
  }

  #follow(name: string, wanted: Wanted, deadline_ms: number, start: (labels: string[]) => PartOfLog) {
    if (!this.folder.files.includes(name)) return undefined;
    const table = this.#tables.get(name) ?? new FollowedTable(join(this.folder.path, name), wanted, start, this.part);
    this.#tables.set(name, table);
    table.advance(deadline_ms);
    return table.sink;
  }
}

/** The views asked for most lately keep their places, so asking again reads only what is new. */
export class Details {
  readonly #readers = new Map<string, DetailReader>();

  read(folder: Folder, part: Part, urlOf: (name: string) => string): Detail {
    const hasEnded = !["live", "unfinished", "offline"].includes(folder.glance?.state ?? "live");
    const key = JSON.stringify([folder.path, part.from_s, part.to_s, hasEnded && folder.glance?.time_s]);
    const kept = this.#readers.get(key);
    const reader = kept?.folder === folder ? kept : new DetailReader(folder, part, hasEnded);
    this.#readers.delete(key);
    this.#readers.set(key, reader);
    for (const oldest of [...this.#readers.keys()].slice(0, -MOST_KEPT)) this.#readers.delete(oldest);
    return reader.read(urlOf);
  }
}
