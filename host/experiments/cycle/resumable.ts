// Why a run cannot be resumed, or may not be without a person.

import { existsSync } from "node:fs";
import { join } from "node:path";
import { InputError, quoted } from "../../common/errors.ts";
import { statOf } from "../../common/file-status.ts";
import { forEachLine } from "../../runs/files/lines.ts";
import { EVENTS_FILE, RUN_FILE, type RunDescription, type RunEvent } from "../../runs/layout.ts";
import { readDescription } from "../../runs/read-description.ts";
import { parseEvent } from "../../runs/read-events.ts";
import { Latched } from "../fault-memory.ts";
import { HOST_LOSS } from "../faults.ts";

/** These say nothing of the cell's safety, or are looked for again before the arming. */
const HARMLESS_FAULTS = [HOST_LOSS, "link-lost", "storage", "controller-failed", "cell-changed"];

const REASONS = new Map([
  ["eis", "a spectrum must come from one steady discharge"],
  ["balance", "a new one reads each cell's SOC at rest, and so goes on from where this one stopped"],
  ["run", "the kernel's state is gone"],
]);

export function readResumable(folder: string): RunDescription {
  const path = join(folder, RUN_FILE);
  if (!existsSync(path)) {
    const stats = statOf(folder);
    const problem = !stats
      ? "there is no such folder"
      : stats.isDirectory()
        ? "this is not a run folder"
        : "this is a file";
    throw new InputError(`${folder}: ${problem}. Name the folder of a run, which holds ${RUN_FILE}, or of a lab.`);
  }
  const run = readDescription(path);
  if (!run) throw new InputError(`${path} is cut short: the run was cut off before it began. Start a new run.`);
  if (run.command === "cycle") return run;
  const reason = REASONS.get(run.command) ?? "its points must come from one arming";
  throw new InputError(
    `${folder}: a run of ${quoted(run.command)} cannot be resumed, only one of "cycle". Run the command again: ${reason}.`,
  );
}

/** The folder remembers a safety fault even if the board and this computer have both forgotten it. */
export function checkEvents(folder: string, clearFault: boolean): void {
  const path = join(folder, EVENTS_FILE);
  const found: { last?: RunEvent; fault?: RunEvent } = {};
  const take = (line: string): boolean => {
    const event = parseEvent(line.replace(/^\ufeff/, ""));
    if (!event) return false;
    found.last = event;
    if (event.detail?.gap) found.fault = undefined;
    if (event.kind === "fault" && !HARMLESS_FAULTS.includes(`${event.detail?.name}`)) found.fault = event;
    return true;
  };
  if (!existsSync(path))
    throw new InputError(`${path} is missing, so a fault cannot be ruled out. Put it back, or start a new run.`);
  // What a crash leaves has zeros in it, or no line end. Any other line that cannot be read may be a fault's.
  const edited = new InputError(
    `${path} is not as cellrig wrote it, so a fault cannot be ruled out. Put the original back, or start a new run.`,
  );
  const tail = forEachLine(path, (line) => {
    const isTorn = line.includes("\0") && !line.includes('{\0"');
    if (take(line) || isTorn || line.trim() === "") return true;
    throw edited;
  });
  if (!take(tail) && /[\r\ufffd]/.test(tail.trimEnd().slice(0, -1))) throw edited;
  if (found.last?.result?.status === "complete")
    throw new InputError(`${folder}: this run is complete, so there is nothing to resume. Start a new run.`);
  if (!found.fault || clearFault) return;
  const { detail, message } = found.fault;
  const name = `${detail?.name}`;
  throw new Latched(
    { name, message },
    `${folder}: the run ended in a safety fault, ${quoted(name)}: ${quoted(message, 200)} Check the rig and the cell, then resume with --clear-fault.`,
  );
}
