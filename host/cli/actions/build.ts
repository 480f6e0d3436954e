import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, extname } from "node:path";
import { InputError, messageOf, quoted } from "../../common/errors.ts";
import type { BenchOptions } from "../../experiments/bench.ts";
import { encodeParameters, type Values } from "../../experiments/kernel-values.ts";
import { isPolicyKernel } from "../../experiments/policy/program.ts";
import { RIG_KINDS } from "../../experiments/rig-kinds.ts";
import { measureStep, type StepCycles } from "../../experiments/step-cycles.ts";
import type { RigKind } from "../../formats/rigs/rigs.ts";
import { simulatorProblem } from "../../toolchain/image.ts";
import { type Kernel, loadKernel, warnOfNamesake } from "../../toolchain/kernel.ts";
import { TARGETS, type Target } from "../../toolchain/targets.ts";
import type { BuildFlags } from "../commands/build.ts";
import { printJson, warn } from "../output/print.ts";
import { parseAssignments } from "../parse/values.ts";
import { benchOptions } from "../running/drive.ts";

function chooseTarget({ target, out }: BuildFlags): Target {
  const targets = Object.keys(TARGETS) as Target[];
  const ending = extname(out ?? "").toLowerCase();
  const implied = targets.find((each) => TARGETS[each].ending === ending);
  const chosen = target ?? implied ?? "wasm";
  // Keeps a slip of the hand from writing over a source file.
  if (out !== undefined && implied !== chosen) {
    throw new InputError(
      `--out: ${quoted(out, 300)} must be a file that ends in ${TARGETS[chosen].ending}, for ${chosen}.`,
    );
  }
  return chosen;
}

function save(file: string, bytes: Uint8Array): void {
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, bytes);
  } catch (error) {
    throw new InputError(`${file} cannot be written (${messageOf(error)}). Give another place with --out.`);
  }
}

/** On `rig`, or else on the one that a built-in kernel is for, or else on the boost rig. */
async function simulatedOn(
  board: string,
  kernel: Kernel,
  source: string,
  rig: string | undefined,
): Promise<BenchOptions> {
  const isFor = (kind: RigKind): boolean =>
    isPolicyKernel(kernel) ? kind === "linear" : RIG_KINDS[kind].kernel === source;
  const own = (Object.keys(RIG_KINDS) as RigKind[]).filter((kind) => !rig && isFor(kind));
  return { ...(await benchOptions({ board, rig }, ...own)), kernel };
}

async function measure(options: BenchOptions, parameters: Values): Promise<StepCycles> {
  const cycles = await measureStep(options, parameters);
  const { fault, frames } = cycles;
  if (fault) warn(`The measurement ended after ${frames} frames, with ${fault.name}. ${fault.message}`);
  return cycles;
}

function verdict(cycles: StepCycles, simulator: string): string {
  const { worst_step_cycles: worst, budget_cycles: budget, overruns, fault, frames, rig } = cycles;
  if (fault?.name === "kernel-hang") return `Over budget: a step was cut short, far past its ${budget} cycles.`;
  if (worst === null) return "Cycles: not measured, because no step ended.";
  const measured = `the worst of ${frames} steps took ${worst} of ${budget} cycles, with the limit checks, on ${simulator} and the rig ${rig}.`;
  if (worst > budget) return `Over budget by ${worst - budget}: ${measured}`;
  return overruns > 0 ? `Over budget, with ${overruns} late frames: ${measured}` : `Within budget: ${measured}`;
}

export async function build(source: string, flags: BuildFlags): Promise<void> {
  const target = chooseTarget(flags);
  const parameters = parseAssignments(flags.set);
  warnOfNamesake(source, warn);
  const kernel = await loadKernel(source);
  const { name, hash, wasm, manifest } = kernel;
  encodeParameters(kernel, parameters);
  const { ending, simulator, make } = TARGETS[target];
  const file = flags.out ?? name + ending;
  const made = await make(kernel, file);
  const options = simulator && (await simulatedOn(simulator.board, kernel, source, flags.rig));
  for (const [path, contents] of made.files) save(path, contents);

  const unmeasured = options && (await simulatorProblem(options.board, options.rig));
  if (unmeasured) warn(`Its cycles are not measured: ${unmeasured}`);
  const cycles = options && !unmeasured ? await measure(options, parameters) : undefined;
  const judged = cycles && verdict(cycles, simulator?.name ?? "");
  const { memory_bytes } = manifest;
  if (flags.json) {
    if (judged && !cycles.within_budget) warn(judged);
    const bytes = made.files.get(file)?.length ?? 0;
    const built = { target, file, bytes, kernel: { name, hash }, wasm_bytes: wasm.length, memory_bytes };
    return printJson({ ...built, ...made.json, ...cycles });
  }
  for (const [path, contents] of made.files) console.log(`Wrote ${path}: ${contents.length} bytes.`);
  console.log(`Kernel ${name} (SHA-256 ${hash.slice(0, 12)}…): ${wasm.length} bytes of WASM${made.sizes}`);
  if (judged) console.log(judged);
  if (!simulator) console.log("With --target pico or pru, its cycles are measured too.");
}
