// Sixty days of cycling on `sim`, in one arming, in a process of its own. Then the run is resumed, and its log read back.

import { spawnSync } from "node:child_process";
import { statSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Record } from "../../assembly/firmware/protocol.ts";
import { median } from "../../host/common/numbers.ts";
import type { CycleOutcome } from "../../host/experiments/cycle/request.ts";
import { packWords } from "../../host/link/framing.ts";
import { RecordDecoder } from "../../host/link/records.ts";
import { forEachLine } from "../../host/runs/files/lines.ts";
import type { Figure } from "../../test/figure.ts";
import { cellrig, scratch } from "./command.ts";
import type { Watched } from "./long-run-host.ts";

/** LONG_RUN_DAYS shortens it, for a look. The wraps are then missed. */
const DAYS = Number(process.env.LONG_RUN_DAYS ?? 60);
const DAY_S = 86400;
const BOOST_FRAMES_PER_S = 200e6 / 3000;

function readLog(path: string) {
  const found = { rows: 0, backwards: 0, holes: 0, time_s: -1, net_Ah: 0, in_Ah: 0 };
  forEachLine(path, (line) => {
    const fields = line.split(",");
    const [time_s, net_Ah] = [Number(fields[0]), Number(fields[path.includes("truth") ? 3 : 5])];
    if (Number.isNaN(time_s)) return true;
    if (time_s <= found.time_s) found.backwards++;
    if (time_s > found.time_s + 1.0001) found.holes++;
    Object.assign(found, {
      rows: found.rows + 1,
      time_s,
      net_Ah,
      in_Ah: found.in_Ah + Math.max(net_Ah - found.net_Ah, 0),
    });
    return true;
  });
  return found;
}

/** The boost rig is too slow to simulate for so long, so the host's decoder alone gets its rows, one a minute. */
function boostClock(): { wraps: number; wrong: number } {
  const decoder = new RecordDecoder();
  const first = 2 ** 32 - 100_000;
  let [frame, wrong] = [first, 0];
  for (; frame < first + DAYS * DAY_S * BOOST_FRAMES_PER_S; frame += Math.round(60 * BOOST_FRAMES_PER_S)) {
    const [row] = decoder.push(packWords([Record.Row | (16 << 16), frame % 2 ** 32, 1, 0]));
    if (row?.frame !== frame) wrong++;
  }
  return { wraps: Math.floor(frame / 2 ** 32), wrong };
}

export async function run(): Promise<Figure[]> {
  const script = fileURLToPath(new URL("long-run-host.ts", import.meta.url));
  const child = spawnSync(process.execPath, ["--import", "tsx", script, scratch, `${DAYS}`], {
    stdio: ["ignore", "pipe", "inherit"],
    encoding: "utf8",
  });
  const { run: folder, wraps, rss_MB, heap_MB, cpu_s, board_time_s }: Watched = JSON.parse(child.stdout);
  const resumed = cellrig<CycleOutcome>("resume", folder);
  const [log, truth] = [readLog(join(folder, "cell-1.bdf.csv")), readLog(join(folder, "cell-1.truth.csv"))];
  const tenth = Math.ceil(DAYS / 10);
  const growth = (daily: number[]): number => median(daily.slice(-tenth)) - median(daily.slice(tenth, 2 * tenth));
  const boost = boostClock();
  const crossed = (name: string, value: number): Figure => ({ name: `Wraps of ${name}`, value, unit: "", atLeast: 1 });
  const none = (name: string, value: number): Figure => ({ name, value, unit: "", atMost: 0 });
  return [
    { name: "One arming", value: board_time_s / DAY_S, unit: "days", atLeast: 60 },
    { name: "Its CPU time", value: cpu_s, unit: "s" },
    { name: "Rows", value: log.rows, unit: "" },
    crossed("the board's frame counter (32 bits)", wraps.frame),
    crossed("the stream's offset (32 bits)", wraps.offset),
    crossed("the commands' number (16 bits)", wraps.sequence),
    crossed("the link's epoch (8 bits)", wraps.epoch),
    crossed("the low word of the charge count", wraps.charge),
    crossed("a 32-bit count of milliseconds, had there been one", Math.floor((1000 * log.time_s) / 2 ** 32)),
    none("Rows whose time does not rise, with the truth's", log.backwards + truth.backwards),
    none("Rows missing", log.holes),
    {
      name: "Counted against true charge, of the throughput",
      value: (100 * Math.abs(log.net_Ah - truth.net_Ah)) / truth.in_Ah,
      unit: "%",
      atMost: 0.1,
    },
    { name: "Memory, at its highest", value: Math.max(...rss_MB), unit: "MB" },
    { name: "Its growth from the second tenth of the run to the last", value: growth(rss_MB), unit: "MB", atMost: 10 },
    { name: "The same of the live heap", value: growth(heap_MB), unit: "MB", atMost: 2 },
    { name: "The log", value: statSync(join(folder, "cell-1.bdf.csv")).size / 1e6, unit: "MB" },
    none("Resumptions that were not completed", Number(resumed.json.status !== "complete")),
    { name: "Resuming it for an hour more, with its report", value: resumed.wall_s, unit: "s" },
    { name: "Memory for that", value: resumed.peak_MB, unit: "MB" },
    crossed("a 66.7 kHz frame counter, in the host's decoder alone", boost.wraps),
    none("Wrong times among them", boost.wrong),
  ];
}
