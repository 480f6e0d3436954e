// A lab's folder holds a run folder for each channel, and what it takes to resume them together.
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import * as z from "zod";
import { formatNumber, readJson } from "../formats/documents/document.ts";
import { LAB_FILE } from "./layout.ts";
import { inUse } from "./locks/live.ts";
import { Lock } from "./locks/lock.ts";
import { cannotCreate } from "./new-folder.ts";

const schema = z.object({
  format: formatNumber,
  started: z.string(),
  /** The lab file's absolute path, and what it held. */
  file: z.string(),
  lab: z.unknown(),
  realtime: z.boolean(),
});

export type LabRecord = z.infer<typeof schema>;

export const isLabFolder = (folder: string): boolean => existsSync(join(folder, LAB_FILE));

export const readLabRecord = (folder: string): LabRecord => readJson(join(folder, LAB_FILE), schema);

/** Takes the folder for this process, and writes `record` if the lab is new. */
export function takeLabFolder(folder: string, record?: LabRecord): Lock {
  let taken: ReturnType<typeof Lock.take> | undefined;
  try {
    taken = Lock.take(folder);
    if (!(taken instanceof Lock)) throw inUse(folder, taken);
    if (record)
      writeFileSync(join(folder, LAB_FILE), `${JSON.stringify(record, null, 2)}\n`, { flag: "wx", flush: true });
    return taken;
  } catch (error) {
    if (taken instanceof Lock) taken.release();
    throw cannotCreate(folder, error);
  }
}
