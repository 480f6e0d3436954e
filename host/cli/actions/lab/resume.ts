import { existsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { InputError } from "../../../common/errors.ts";
import { Latched } from "../../../experiments/fault-memory.ts";
import { parseLab } from "../../../formats/lab-file.ts";
import type { LinearRig } from "../../../formats/rigs/linear-rig.ts";
import { isSimulatedBoard } from "../../../runner/simulated-boards.ts";
import { readLabRecord, takeLabFolder } from "../../../runs/lab-folder.ts";
import { EVENTS_FILE, LAB_FILE, RUN_FILE } from "../../../runs/layout.ts";
import { readDescription } from "../../../runs/read-description.ts";
import { readEvents } from "../../../runs/read-events.ts";
import type { ResumeFlags } from "../../commands/resume.ts";
import type { Channel } from "./channel.ts";
import { folderOf } from "./check.ts";
import { LAB_WORDS } from "./keys.ts";
import { LabRun } from "./run.ts";

/** A board may still charge on its dead host's lease, and renew that once while its records are collected. */
function waitOutLeases({ supply, flags }: Channel, lease_s: number): void {
  if (supply && !isSimulatedBoard(flags.board)) supply.closeFor(2 * lease_s + 0.5);
}

async function takeUp(channel: Channel, folder: string, sameCell: boolean): Promise<void> {
  if (!existsSync(join(folder, RUN_FILE))) {
    await channel.check();
    return;
  }
  const run = readDescription(join(folder, RUN_FILE));
  const events = join(folder, EVENTS_FILE);
  const result = existsSync(events) ? readEvents(events, []).events.at(-1)?.result : undefined;
  const whose = { name: channel.name, run: folder, simulated: run?.simulated };
  if (result?.status === "complete") {
    channel.result = { ...whose, ...result };
    return;
  }
  waitOutLeases(channel, (run?.rig as LinearRig | undefined)?.limits?.lease_s ?? 0);
  await channel.prepareToResume(folder, sameCell).catch((error: unknown) => {
    if (!(error instanceof Latched && result?.fault?.name === error.fault.name)) throw error;
    // It stays as that fault ended it, and the message says how to clear it.
    channel.result = { ...whose, ...result, fault: { ...result.fault, message: error.message } };
  });
}

export async function resumeLab(given: string, flags: ResumeFlags): Promise<void> {
  if (flags.board !== undefined)
    throw new InputError(`--board: ${given} is a lab, whose boards are found by their ids. Leave --board out.`);
  const folder = resolve(given);
  const record = readLabRecord(given);
  const lab = parseLab(record.lab, join(given, LAB_FILE), LAB_WORDS);
  for (const { options } of lab.channels) {
    // Whoever wrote the file did not see the faults that came after.
    delete options.clear_fault;
    if (flags.realtime === false) delete options.realtime;
  }
  // A run that has begun needs nothing from the lab file's folder.
  const directory = existsSync(dirname(record.file)) ? dirname(record.file) : folder;
  const lock = takeLabFolder(folder);
  const realtime = (flags.realtime ?? record.realtime) || undefined;
  const run = new LabRun(lab, directory, { ...flags, realtime });
  lock.onStopRequest = run.stop;
  try {
    for (const channel of run.channels) {
      const own = folderOf(channel.entry, folder);
      await run.attempt(channel, own, () => takeUp(channel, own, flags.sameCell === true));
    }
    await run.findBoards();
    await run.run(folder);
  } finally {
    lock.release();
    await run.close();
  }
}
