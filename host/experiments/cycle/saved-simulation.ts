// A cell that is simulated in this process dies with it. Its truth file sets the next one up, and nothing else.
import { join } from "node:path";
import { LABEL } from "../../formats/bdf.ts";
import type { Injection } from "../../runner/injections.ts";
import { cellTableFile, type RunDescription } from "../../runs/layout.ts";
import { INSTANT_S, netOf } from "./ledger.ts";
import type { Course } from "./leg.ts";
import { forEachSavedRow, LOG_FILE } from "./saved-position.ts";

const TRUTH_FILE = cellTableFile(1, "truth");

interface Sample {
  /** The time, the net charge and the SOC: as many of them as `first` has. */
  values: number[];
  /** The time of the table's last row. */
  end_s: number;
}

/** At `time_s`, or at the table's end if that comes first. */
function valuesAt(path: string, time_s: number, first: number[]): Sample {
  let [values, end_s] = [first, 0];
  forEachSavedRow(path, {}, (labels) => {
    const columns = [LABEL.time_s, LABEL.net_Ah, LABEL.soc].map((label) => labels.indexOf(label));
    return (row) => {
      if (columns.slice(0, first.length).some((column) => Number.isNaN(row[column] ?? Number.NaN))) return false;
      const [from_s = 0] = values;
      end_s = row[columns[0] ?? 0] ?? 0;
      if (from_s >= time_s - INSTANT_S && end_s > 0) return true;
      const share = end_s > time_s ? (time_s - from_s) / (end_s - from_s) : 1;
      values = values.map((value, at) => value + share * ((row[columns[at] ?? 0] ?? 0) - value));
      return true;
    };
  });
  return { values, end_s };
}

export interface SavedSimulation {
  soc: number;
  trueNet_Ah: number;
  /** The time of the truth file's last row. */
  end_s: number;
  seed: number;
  realtime: boolean;
  /** Those still to come, counted from the next arming. */
  injections: Injection[];
}

export function savedSimulation(
  folder: string,
  { settings }: RunDescription,
  { ledger, cell }: Course,
): SavedSimulation {
  const given = settings as { soc: number[]; seed: number; realtime: boolean; inject: string[] };
  const { time_s } = ledger.latest;
  const truthAt = (at_s: number): Sample => valuesAt(join(folder, TRUTH_FILE), at_s, [0, 0, given.soc[0] ?? 0]);
  const { values, end_s } = truthAt(time_s);
  // Where the truth stops short of the run, the counted charge bridges the rest, from a time that both tables have.
  const isShort = end_s < time_s - INSTANT_S;
  const shared_s = Math.min(end_s, ledger.logged.time_s);
  const [, net_Ah = 0, soc = 0] = isShort && shared_s < end_s ? truthAt(shared_s).values : values;
  const more_Ah = isShort
    ? netOf(ledger.latest) - (valuesAt(join(folder, LOG_FILE), shared_s, [0, 0]).values[1] ?? 0)
    : 0;
  const injections = given.inject
    .map((text) => text.split("@"))
    .map(([fault = "", at]) => ({ fault, at_s: Number(at) - ledger.run_s }))
    .filter(({ at_s }) => at_s > INSTANT_S);
  const { seed, realtime } = given;
  return { soc: soc + more_Ah / cell.capacity_Ah, trueNet_Ah: net_Ah + more_Ah, end_s, seed, realtime, injections };
}
