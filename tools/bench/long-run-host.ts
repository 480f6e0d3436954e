// The host of the suite `long-run`: FOLDER DAYS. It watches its own link and memory, and prints what it saw.

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { cycleRequest } from "../../host/cli/parse/cycle-request.ts";
import { benchOptionsFor } from "../../host/cli/running/drive.ts";
import { keepMemoryLevel } from "../../host/cli/running/level-memory.ts";
import { runCycle } from "../../host/experiments/cycle/cycle.ts";
import { RecordDecoder } from "../../host/link/records.ts";
import { Stream } from "../../host/link/stream.ts";
import { cpuTime_s } from "./cpu-time.ts";

export interface Watched {
  run: string;
  board_time_s: number;
  cpu_s: number;
  wraps: Record<"frame" | "offset" | "sequence" | "epoch" | "charge", number>;
  /** One for each day. The heap is the least that was seen, which is what a collection left. */
  rss_MB: number[];
  heap_MB: number[];
}

const DAY_S = 86400;
/** Enough lost packets to take the link's epoch round several times. */
const LOSE_ONE_IN = 10_007;

const [folder = "", days = ""] = process.argv.slice(2);
const wraps = { frame: 0, offset: 0, sequence: 0, epoch: 0, charge: 0 };
const last = { session: 0, offset: 0, sequence: 0, epoch: 0 };
let packets = 0;

const { accept } = Stream.prototype;
Stream.prototype.accept = function (packet, now_s) {
  if (++packets % LOSE_ONE_IN === 0) return [];
  for (const key of ["offset", "sequence", "epoch"] as const) {
    // A step back by a little is a packet that is sent again.
    if (packet.session === last.session && packet[key] < last[key] / 2) wraps[key]++;
    last[key] = packet[key];
  }
  last.session = packet.session;
  return accept.call(this, packet, now_s);
};
const { push } = RecordDecoder.prototype;
RecordDecoder.prototype.push = function (bytes) {
  const records = push.call(this, bytes);
  wraps.frame = Math.max(wraps.frame, Math.floor((records[0]?.frame ?? 0) / 2 ** 32));
  return records;
};

// Every hold of the profile is a row in a command, which is what takes the commands' number round.
const holds = Array.from(
  { length: 301 },
  (_, row) => `${2 * row},${row === 300 ? 0 : (Math.sin(row) - 1).toFixed(2)}\n`,
);
writeFileSync(join(folder, "drive.csv"), `Test Time / s,Current / A\n${holds.join("")}`);
const step = [
  `Run ${join(folder, "drive.csv")} for 90 minutes`,
  "Rest for 2 hours",
  "Charge at 1.5 A until 4.1 V",
  "Hold at 4.1 V until 100 mA",
];
const flags = {
  board: "sim",
  step,
  repeat: "1000",
  duration: `${Number(days) * DAY_S + 3600}`,
  out: join(folder, "long"),
};

keepMemoryLevel();
const stop = new AbortController();
const options = await benchOptionsFor({ signal: stop.signal, warn: console.error }, flags, "linear");
const [rss_MB, heap_MB]: [number[], number[]] = [[], []];
let sampled_s = 0;
const outcome = await runCycle(
  { ...options, truth_s: 60 },
  {
    ...(await cycleRequest(undefined, flags, options)),
    onRecord({ time_s, fields }) {
      if (time_s >= Number(days) * DAY_S) return stop.abort();
      if (time_s < sampled_s + 600) return;
      sampled_s = time_s;
      const { rss, heapUsed } = process.memoryUsage();
      const day = Math.floor(time_s / DAY_S);
      rss_MB[day] = Math.max(rss_MB[day] ?? 0, rss / 2 ** 20);
      heap_MB[day] = Math.min(heap_MB[day] ?? Infinity, heapUsed / 2 ** 20);
      wraps.charge = Number((fields.charge_in ?? 0n) >> 32n);
    },
  },
);
if (outcome.fault) throw new Error(outcome.fault.message);
const watched: Watched = { ...outcome, cpu_s: cpuTime_s(), wraps, rss_MB, heap_MB };
console.log(JSON.stringify({ ...watched, steps: undefined }));
