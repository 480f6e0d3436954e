import { appendFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Figure } from "../../test/figure.ts";
import { cellrigInto, rowCount, scratch } from "./command.ts";

const STEP_ROWS = 1000;

/** A Maccor export at 10 Hz, with all that must be worked out: durations, no sign, and a counter that restarts. */
function writeLog(rows: number): string {
  const path = join(scratch, `maccor-${rows}.txt`);
  writeFileSync(path, "Rec#\tCyc#\tStep\tTestTime\tAmp-hr\tAmps\tVolts\tState\tTemp 1\n");
  for (let step = 0; step * STEP_ROWS < rows; step++) {
    const lines = Array.from({ length: STEP_ROWS }, (_, at) => {
      const row = step * STEP_ROWS + at;
      const time = `${Math.floor(row / 864000)}d ${new Date(100 * row).toISOString().slice(11, 21)}`;
      const measured = [at / 36000, 1 + Math.sin(row) / 1000, 3.7 + Math.cos(row) / 10].map((value) =>
        value.toFixed(5),
      );
      return `${[row + 1, step >> 1, 1 + (step % 2), time, ...measured, "DC"[step % 2], 25.5].join("\t")}\n`;
    });
    appendFileSync(path, lines.join(""));
  }
  return path;
}

function measure(rows: number) {
  const [log, converted, simulated] = [writeLog(rows), join(scratch, "converted.csv"), join(scratch, "simulated.csv")];
  const convert = cellrigInto(converted, "convert", log);
  const simulate = cellrigInto(simulated, "simulate", "--soc", "0.5", "--profile", converted);
  return { convert, simulate, simulated };
}

export async function run(): Promise<Figure[]> {
  const [short, long] = [measure(250_000), measure(1_000_000)];
  // Only now: on Linux, a child's peak memory starts from its parent's.
  const rows = rowCount(long.simulated);
  const times = (["convert", "simulate"] as const).flatMap((command): Figure[] => [
    { name: `${command}: whole-process time for them`, value: long[command].wall_s, unit: "s" },
    {
      name: `${command}: that time over the time for a quarter of the rows`,
      value: long[command].wall_s / short[command].wall_s,
      unit: "×",
      atMost: 4.6,
    },
  ]);
  return [
    { name: "Rows converted, then simulated", value: rows, unit: "", atLeast: 1e6 },
    ...times,
    { name: "convert: peak memory", value: long.convert.peak_MB, unit: "MB" },
    {
      name: "convert: that memory over the memory for a quarter of the rows",
      value: long.convert.peak_MB / short.convert.peak_MB,
      unit: "×",
      atMost: 1.2,
    },
  ];
}
