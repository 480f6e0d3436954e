// What other processes may ask of a run folder's lock.
import { InputError } from "../../common/errors.ts";
import { StorageError } from "../files/append-file.ts";
import { askHolderToStop, describeHolder, type Holder, holdersOf } from "./lock.ts";

export interface LiveRun {
  /** When this host took the folder, in ISO 8601: the run's start, or its latest resumption. */
  since: string;
  pid: number;
  host: string;
}

/** Undefined unless a host is writing the folder now. It never throws, and changes nothing. */
export function liveRun(folder: string): LiveRun | undefined {
  const [holder] = holdersOf(folder);
  return holder && { since: holder.since, pid: holder.pid, host: holder.host };
}

/** Asks a live run to end as it would on Ctrl-C, and returns at once. False if the run is not live. */
export function requestStop(folder: string): boolean {
  const holders = holdersOf(folder);
  try {
    for (const holder of holders) askHolderToStop(holder);
  } catch (error) {
    throw new StorageError(folder, error, "stop the run where it was started");
  }
  return holders.length > 0;
}

export const inUse = (folder: string, holder: Holder): InputError =>
  new InputError(
    `${folder} is in use: another cellrig is running there (${describeHolder(holder)}). Stop that one first, or use another folder.`,
  );
