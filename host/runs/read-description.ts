import { existsSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import * as z from "zod";
import { formatNumber, readJson } from "../formats/documents/document.ts";
import { forEachLine } from "./files/lines.ts";
import { CELL_FILE, RUN_FILE, RUN_FORMAT, type RunDescription } from "./layout.ts";

export type StoredDescription = RunDescription & { started: string };

// plan.json's digest covers the settings, rig, cells and calibration as they come out of here: add no defaults to them.
const record = z.record(z.string(), z.unknown());
const named = z.looseObject({ name: z.string() });
export const descriptionSchema = z.object({
  format: formatNumber,
  started: z.string(),
  command: z.string(),
  settings: record,
  board: z.object({ name: z.string(), kind: z.string(), id: z.string() }),
  simulated: z.boolean(),
  kernel: z.object({ name: z.string(), hash: z.string() }),
  rig: named,
  cells: z.array(named),
  calibration: record.nullable(),
  versions: z.record(z.string(), z.union([z.string(), z.number()])),
});

/** True if the file is the start of what RunFolder writes, and no more. */
function isCutShort(path: string): boolean {
  const opening = `{\n  "format": ${RUN_FORMAT},\n`;
  let text = "";
  const tail = forEachLine(path, (line) => {
    text += `${line}\n`;
    return opening.startsWith(text) || text.startsWith(opening);
  });
  text += tail;
  return opening.startsWith(text) || (text.startsWith(opening) && !text.includes("\n}"));
}

/** Undefined if a crash cut the file short. */
export function readDescription(path: string): StoredDescription | undefined {
  try {
    return readJson(path, descriptionSchema);
  } catch (error) {
    if (isCutShort(path)) return undefined;
    throw error;
  }
}

/** The description of the run that a cell's file belongs to, if it lies in a run folder. */
export function descriptionBeside(path: string): StoredDescription | undefined {
  const runFile = join(dirname(path), RUN_FILE);
  return CELL_FILE.test(basename(path)) && existsSync(runFile) ? readDescription(runFile) : undefined;
}
