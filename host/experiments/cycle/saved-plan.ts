// plan.json: with run.json, all that a cycling run needs to be resumed once the files that it was made from have changed.

import { existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import * as z from "zod";
import { InputError, quoted } from "../../common/errors.ts";
import { readOwnJson } from "../../common/own-json.ts";
import { packagePath } from "../../common/package-path.ts";
import { sha256 } from "../../common/sha256.ts";
import { formatNumber, validate } from "../../formats/documents/document.ts";
import type { Profile } from "../../formats/protocols/profile.ts";
import { protocolFrom } from "../../formats/protocols/protocol.ts";
import { isComPort } from "../../link/ports.ts";
import { isSimulatedBoard } from "../../runner/simulated-boards.ts";
import { RUN_FILE, type RunDescription } from "../../runs/layout.ts";
import { builtInKernels, type Kernel, loadKernel } from "../../toolchain/kernel.ts";
import { openController } from "../controllers/open-controller.ts";
import type { Recording } from "../recording.ts";
import type { Program } from "./request.ts";
import { readSavedProfile, type SavedProfile, saveProfile } from "./saved-profile.ts";

const PLAN_FILE = "plan.json";
const KERNEL_FILE = "kernel.wasm";
const LARGEST_B = 2 ** 27;

/** The digest vouches for the rest, which only cellrig writes. */
const planSchema = z.object({
  format: formatNumber,
  sha256: z.string(),
  /** The port by its whole path, or whatever else named the board. */
  board: z.string(),
  /** A built-in kernel's name, or KERNEL_FILE. */
  kernel: z.string(),
  /** Null for a function. */
  program: z.record(z.string(), z.unknown()).nullable(),
});

export type SavedPlan = z.infer<typeof planSchema>;

function digestOf({ board, kernel, program }: Omit<SavedPlan, "format" | "sha256">, run: RunDescription): string {
  const inOrder = (_: string, value: unknown): unknown =>
    value instanceof Object && !Array.isArray(value)
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
      : value;
  return sha256(JSON.stringify([board, kernel, program, run.settings, run.rig, run.cells, run.calibration], inOrder));
}

function programData(recording: Recording, program: Program): SavedPlan["program"] {
  if ("next" in program) return program.origin ? { controller: program.origin, period_s: program.period_s } : null;
  if ("policy" in program) return { ...program };
  const saved = new Map<Profile, SavedProfile>();
  const outline = JSON.stringify(program.outline, (key, value) => {
    if (key !== "profile") return value;
    if (!saved.has(value)) saved.set(value, saveProfile(recording, value, saved.size + 1));
    return saved.get(value);
  });
  return { outline: JSON.parse(outline), repeat: program.repeat };
}

export function savePlan(recording: Recording, program: Program): void {
  const { board, kernel } = recording.session.bench.options;
  const builtIn = packagePath("dist", "kernels", `${kernel.name}.wasm`);
  const isBuiltIn = builtInKernels().includes(kernel.name) && sha256(readFileSync(builtIn)) === kernel.hash;
  const plan = {
    board: isSimulatedBoard(board) || isComPort(board) || !existsSync(board) ? board : resolve(board),
    kernel: isBuiltIn ? kernel.name : KERNEL_FILE,
    program: programData(recording, program),
  };
  recording.withFolder((folder) => {
    if (!isBuiltIn) folder.keep(KERNEL_FILE, [kernel.wasm]);
    const digest = digestOf(plan, JSON.parse(JSON.stringify(folder.header)));
    folder.keep(PLAN_FILE, [`${JSON.stringify({ format: 1, sha256: digest, ...plan })}\n`]);
  });
}

export function readPlan(folder: string, run: RunDescription): SavedPlan {
  const path = join(folder, PLAN_FILE);
  const refusal = (problem: string): InputError =>
    new InputError(
      `${path} ${problem}, so the run cannot be resumed. Its data are kept: start a new run for the rest.`,
    );
  if (!existsSync(path)) throw refusal("is missing");
  const content = readOwnJson(path, LARGEST_B);
  if (content === undefined) throw refusal("is cut short or damaged");
  const plan = validate(content, planSchema, () => path);
  if (plan.sha256 === digestOf(plan, run)) return plan;
  throw new InputError(
    `${folder}: ${RUN_FILE} or ${PLAN_FILE} was changed after the run began, and a run carries on only as it was started. Undo the change, or start a new run.`,
  );
}

export async function savedKernel(folder: string, plan: SavedPlan, run: RunDescription): Promise<Kernel> {
  if (plan.kernel !== KERNEL_FILE) return loadKernel(plan.kernel);
  const kernel = await loadKernel(join(folder, KERNEL_FILE));
  if (kernel.hash === run.kernel.hash) return { ...kernel, name: run.kernel.name };
  throw new InputError(`${join(folder, KERNEL_FILE)} is not the kernel that the run began with. Put that one back.`);
}

/** A controller is started here, and the caller must close it. */
export async function savedProgram(folder: string, plan: SavedPlan, warn: (message: string) => void): Promise<Program> {
  const { program } = plan;
  if (!program) {
    throw new InputError(
      `${folder}: its controller was a function in another program, which cannot be started again. To be resumed, a run needs a module or a command as its controller.`,
    );
  }
  if ("policy" in program) return program as unknown as Program;
  if ("controller" in program) {
    const { command, folder: home } = program.controller as { command: string; folder: string };
    if (!existsSync(home))
      throw new InputError(`${folder}: its controller was started in ${home}, which is gone. Put that folder back.`);
    warn(`The controller ${quoted(command, 200)} is started afresh, with none of its earlier state.`);
    return openController(command, program.period_s as number, warn, home);
  }
  const read = new Map<string, Profile>();
  const outline = JSON.parse(JSON.stringify(program.outline), (key, value) => {
    if (key !== "profile") return value;
    if (!read.has(value.file)) read.set(value.file, readSavedProfile(folder, value));
    return read.get(value.file);
  });
  return protocolFrom(outline, program.repeat as number);
}
