import * as z from "zod";
import { readText } from "../formats/text.ts";
import { damagedLines, forEachLine } from "./files/lines.ts";
import { EVENTS_FILE, type RunEvent } from "./layout.ts";

/** Kept of each: the first events, the last, and the warnings and faults between them. */
const KEPT = 200;

const eventSchema: z.ZodType<RunEvent> = z.object({
  time_s: z.number(),
  kind: z.enum(["info", "warning", "fault", "end"]),
  message: z.string(),
  detail: z.record(z.string(), z.unknown()).optional(),
  result: z
    .object({
      status: z.enum(["complete", "faulted", "interrupted"]),
      board_time_s: z.number(),
      wall_time_s: z.number(),
      fault: z
        .object({ name: z.string(), message: z.string(), at_s: z.number(), safe_at_s: z.number().nullable() })
        .nullable(),
      timing: z.object({
        frames: z.number(),
        overruns: z.number(),
        worst_step_cycles: z.number().optional(),
        worst_lateness_s: z.number().optional(),
      }),
    })
    .optional(),
});

export function parseEvent(line: string): RunEvent | undefined {
  try {
    return eventSchema.parse(JSON.parse(line));
  } catch {
    return undefined;
  }
}

/** False for a file that an editor gave a byte-order mark, another encoding or other line ends. */
function isAsWritten(path: string): boolean {
  let isEdited = false;
  const tail = forEachLine(path, (line) => {
    // Zeros mean damage, unless they are the upper halves of UTF-16.
    isEdited = line.includes("\0") ? line.includes('{\0"') : /[\r\ufeff\ufffd]/.test(line);
    return !isEdited;
  });
  return !isEdited && !/^\ufeff|\r/.test(tail);
}

export function readEvents(path: string, problems: string[]): { events: RunEvent[]; eventCount: number } {
  const kept: RunEvent[] = [];
  const latest: RunEvent[] = [];
  const count = { lines: 0, events: 0, damaged: 0, firstDamaged: 0 };
  const take = (line: string): true => {
    count.lines++;
    if (line.trim() === "") return true;
    const event = parseEvent(line);
    if (!event) {
      count.damaged++;
      count.firstDamaged ||= count.lines;
      return true;
    }
    count.events++;
    latest.push(event);
    const older = latest.length > KEPT ? latest.shift() : undefined;
    if (older && kept.length < (older.kind === "info" ? KEPT : 2 * KEPT)) kept.push(older);
    return true;
  };
  // A last line needs no line end: JSON shows by itself whether it is whole.
  if (isAsWritten(path)) take(forEachLine(path, take));
  else readText(path).split("\n").forEach(take);
  if (count.damaged > 0) problems.push(damagedLines(EVENTS_FILE, count.firstDamaged, count.damaged));
  return { events: [...kept, ...latest], eventCount: count.events };
}
