import { dirname, resolve } from "node:path";
import * as z from "zod";
import { Interrupted } from "../../../common/errors.ts";
import { readToml } from "../../../formats/documents/document.ts";
import { parseLab } from "../../../formats/lab-file.ts";
import { takeLabFolder } from "../../../runs/lab-folder.ts";
import { makeFolder, planFolder } from "../../../runs/new-folder.ts";
import type { LabFlags } from "../../options/lab.ts";
import type { Channel } from "./channel.ts";
import { checkApart, sharedBoard } from "./check.ts";
import { inChannel, LAB_WORDS } from "./keys.ts";
import { LabRun } from "./run.ts";

/** Controllers that start at once. More would make each slow enough to be given up. */
const CHECKS_AT_ONCE = 4;

async function checkAll(run: LabRun): Promise<void> {
  for (let at = 0; at < run.channels.length; at += CHECKS_AT_ONCE) {
    const some = run.channels.slice(at, at + CHECKS_AT_ONCE);
    for (const [index, outcome] of (await Promise.allSettled(some.map((channel) => channel.check()))).entries())
      if (outcome.status === "rejected") throw inChannel((some[index] as Channel).entry, outcome.reason);
    if (run.signal.aborted) throw new Interrupted();
  }
}

/** One channel may name by its id the board that another names by its port. */
function checkDevices(channels: Channel[]): void {
  for (const { entry, device } of channels) {
    const first = channels.find((other) => device && other.device === device);
    if (first && first.entry !== entry) throw sharedBoard(entry, first.name);
  }
}

export async function lab(file: string, flags: LabFlags): Promise<void> {
  const document = readToml(file, z.unknown());
  const parsed = parseLab(document, file, LAB_WORDS);
  planFolder(flags.out);
  const [path, out] = [resolve(file), flags.out && resolve(flags.out)];
  const run = new LabRun(parsed, dirname(path), flags);
  try {
    checkApart(parsed.channels, out);
    await checkAll(run);
    await run.findBoards();
    checkDevices(run.channels);
    const start = new Date();
    const folder = run.atHome(() => resolve(makeFolder(flags.out, "lab", start)));
    const record = {
      format: 1,
      started: start.toISOString(),
      file: path,
      lab: document,
      realtime: flags.realtime === true,
    } as const;
    const lock = takeLabFolder(folder, record);
    lock.onStopRequest = run.stop;
    await run.run(folder).finally(() => lock.release());
  } finally {
    await run.close();
  }
}
