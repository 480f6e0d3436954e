// All that can be checked of a lab with no board at hand.

import { join, resolve, sep } from "node:path";
import { InputError, quoted } from "../../../common/errors.ts";
import type { BenchOptions } from "../../../experiments/bench.ts";
import { forecast } from "../../../experiments/cycle/forecast.ts";
import { type CycleRequest, checkRequest } from "../../../experiments/cycle/request.ts";
import { mostCurrent } from "../../../experiments/lab/most-current.ts";
import type { Supply } from "../../../experiments/lab/supply.ts";
import type { Cell } from "../../../formats/cells/cell.ts";
import { readJson } from "../../../formats/documents/document.ts";
import { folded, type LabChannel } from "../../../formats/lab-file.ts";
import { linearCalibration } from "../../../formats/rigs/linear-calibration.ts";
import type { LinearRig } from "../../../formats/rigs/linear-rig.ts";
import { isBoardId } from "../../../link/find-board.ts";
import { deviceOf, isComPort } from "../../../link/ports.ts";
import { isSimulatedBoard } from "../../../runner/simulated-boards.ts";
import type { CycleFlags } from "../../commands/cycle.ts";
import { cycleRequest } from "../../parse/cycle-request.ts";
import { benchOptionsFor } from "../../running/drive.ts";
import { flagsOf } from "./keys.ts";

export interface Checked {
  options: BenchOptions<LinearRig>;
  request: CycleRequest;
}

export const folderOf = ({ name, options }: LabChannel, labFolder: string): string =>
  options.out === undefined ? join(labFolder, name) : resolve(`${options.out}`);

export const sharedBoard = ({ where, options }: LabChannel, rival: string): InputError =>
  new InputError(
    `${where}: ${quoted(`${options.board}`, 200)} is the board of the channel ${quoted(rival)} too. Give each its own.`,
  );

/** No board and no folder twice. */
export function checkApart(channels: LabChannel[], labFolder: string | undefined): void {
  const boards = new Map<string, string>();
  const folders = new Map<string, string>();
  const holds = (outer: string, inner: string): boolean => inner.startsWith(outer);
  const keyOf = (folder: string): string => folded(deviceOf(folder)) + sep;
  for (const channel of channels) {
    const { where, name, options } = channel;
    const { board } = flagsOf(channel);
    if (!isSimulatedBoard(board)) {
      const key = isBoardId(board) ? board.toLowerCase() : deviceOf(isComPort(board) ? board : resolve(board));
      const rival = boards.get(key);
      if (rival) throw sharedBoard(channel, rival);
      boards.set(key, name);
    }
    if (options.out === undefined && labFolder === undefined) continue;
    const folder = keyOf(folderOf(channel, labFolder ?? ""));
    const [, rival] = [...folders].find(([other]) => holds(other, folder) || holds(folder, other)) ?? [];
    if (rival)
      throw new InputError(
        `${where}: its folder and that of the channel ${quoted(rival)} are the same, or one holds the other. Give each its own out.`,
      );
    if (labFolder !== undefined && holds(folder, keyOf(labFolder)))
      throw new InputError(`${where}: its folder is the lab's, or holds it. Give it another out, or none.`);
    folders.set(folder, name);
  }
}

export async function closeProgram({ request }: Checked): Promise<void> {
  if ("close" in request.program) await request.program.close();
}

/** Reads the channel's files, and starts its controller if it has one. */
export async function checkChannel(
  channel: LabChannel,
  flags: CycleFlags,
  supply: Supply | undefined,
  caller: Pick<BenchOptions, "signal" | "warn">,
): Promise<Checked> {
  const options = await benchOptionsFor(caller, flags, "linear");
  if (flags.calibration !== undefined) readJson(flags.calibration, linearCalibration);
  const request = await cycleRequest(channel.options.protocol?.toString(), flags, options);
  try {
    const { rig, cells, socs } = { ...options, ...request.bench };
    const { program } = request;
    checkRequest(options, request);
    if ("steps" in program && isSimulatedBoard(flags.board))
      forecast(rig, cells[0] as Cell, program, socs[0] ?? 0, request);
    if (supply) mostCurrent(rig, cells[0] as Cell, supply, channel.share, "steps" in program ? program.distinct : []);
    return { options, request };
  } catch (error) {
    await closeProgram({ options, request });
    throw error;
  }
}
