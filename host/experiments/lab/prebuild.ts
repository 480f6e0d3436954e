// Compiling holds the event loop for longer than a lease, so a lab fills the build cache before any channel is armed.

import { openBoard } from "../../link/find-board.ts";
import { deviceOf } from "../../link/ports.ts";
import { isSimulatedBoard } from "../../runner/simulated-boards.ts";
import { firmwareFor, kernelImage } from "../../toolchain/image.ts";
import type { BenchOptions } from "../bench.ts";
import { readResumable } from "../cycle/resumable.ts";
import { readPlan, savedKernel } from "../cycle/saved-plan.ts";
import { helloOnce } from "../hello-once.ts";

type Build = Pick<BenchOptions, "kernel" | "rig">;

const builds = new Map<string, Promise<unknown>>();

/** `kind` is a simulated board's name, or what a board on a port says that it is. */
function build({ kernel, rig }: Build, kind: string, isOnPort: boolean): Promise<unknown> {
  const key = `${kind} ${isOnPort} ${kernel.hash}`;
  const built = builds.get(key) ?? (isOnPort ? kernelImage(kernel, kind) : firmwareFor(kind, kernel, rig));
  builds.set(key, built);
  return built;
}

/** Returns the board's device, if it has one. Throws if the board is not there, or cannot have the kernel. */
export async function findAndBuild(
  options: Build & Pick<BenchOptions, "board" | "ports">,
): Promise<string | undefined> {
  const { board, kernel, ports } = options;
  if (isSimulatedBoard(board)) return void (await build(options, board, false));
  const transport = await openBoard(board, ports);
  const { kind, kernelHash } = await helloOnce(transport);
  // A board that holds the kernel now may need it again after a restart.
  await build(options, kind, true).catch((error: unknown) => {
    if (kernelHash !== kernel.hash) throw error;
  });
  return deviceOf(transport.name);
}

/** For a run that is about to be resumed, which reports a failure itself if it does need the build. */
export async function buildAgain(folder: string): Promise<void> {
  const run = readResumable(folder);
  const plan = readPlan(folder, run);
  const options = { kernel: await savedKernel(folder, plan, run), rig: run.rig as Build["rig"] };
  await build(options, run.board.kind, !isSimulatedBoard(plan.board)).catch(() => {});
}
