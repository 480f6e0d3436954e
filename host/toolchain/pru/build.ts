// A kernel and the firmware as the two programs of a BeagleBone's PRUs.
import { INPUTS_AT, OUTPUTS_AT, REQUEST_AT } from "../../../assembly/sdk/abi.ts";
import { InputError } from "../../common/errors.ts";
import { parsePruElf, type Segment } from "../../formats/pru/elf.ts";
import {
  PRU_CODE_BYTES,
  PRU_DATA_BYTES,
  PRU_INPUTS,
  type PruImages,
  READY,
  READY_AT,
  SHARED_AT,
  SHARED_BYTES,
  TO_BOARD,
  TO_HOST,
} from "../../formats/pru/pru-memory.ts";
import { complaintOf, toolsSaid } from "../c-tools.ts";
import type { Kernel } from "../kernel.ts";
import { constantsHeader, firmwareModule, kernelConstants } from "../translate.ts";
import { lower } from "../wasm/lower.ts";
import { parseWasm } from "../wasm/module.ts";
import { started } from "../wasm/started.ts";
import { KERNEL_IMAGE_AT, type Linked, linkForPru } from "./gcc.ts";

export interface CoreSizes {
  code_bytes: number;
  /** With the stack. */
  data_bytes: number;
  stack_bytes: number;
}

interface Fitted {
  elf: Uint8Array;
  sizes: CoreSizes;
}

/** What GCC does badly on a PRU, and boards/runtime/pru-arithmetic.h does in its place. */
const SLOW = /\.(shr_s|extend\w+|wrap_i64)$|^i64\.(add|shr_u|shl)$/;

/** A PRU has no pipeline to schedule for, and moving instructions about only makes more values live at once. */
const FAST = ["-O2", "-fno-schedule-insns", "-fno-tree-ter", "-frename-registers"];

/** Six times what a core holds. GCC would take minutes to say that more does not fit. */
const MOST_INSTRUCTIONS = 12_288;

const CONSTANTS: Record<string, number> = {
  ...{ BOARD_INPUTS: PRU_INPUTS, INPUTS_AT, OUTPUTS_AT, REQUEST_AT, READY, READY_AT, SHARED_AT, KERNEL_IMAGE_AT },
  ...Object.fromEntries(
    Object.entries({ TO_BOARD, TO_HOST }).flatMap(([ring, layout]) =>
      Object.entries(layout).map(([field, value]) => [`${ring}_${field.toUpperCase()}`, value]),
    ),
  ),
};

function sizesOf({ elf, stack_bytes }: Linked): CoreSizes & { fits: boolean } {
  const { segments } = parsePruElf(elf, "The linker's output");
  const end = (kind: Segment["memory"]): number =>
    Math.max(0, ...segments.filter((each) => each.memory === kind).map(({ offset, bytes }) => offset + bytes));
  const [code_bytes, data_bytes] = [end("code"), end("data") + stack_bytes];
  const fits = code_bytes <= PRU_CODE_BYTES && data_bytes <= PRU_DATA_BYTES && end("shared") <= SHARED_BYTES;
  return { code_bytes, data_bytes, stack_bytes, fits };
}

export const describeSizes = ({ code_bytes, data_bytes, stack_bytes }: CoreSizes): string =>
  `${code_bytes} of ${PRU_CODE_BYTES} bytes of code, and ${data_bytes} of ${PRU_DATA_BYTES} bytes of data with a stack of ${stack_bytes}`;

/** Takes the first of `levels` at which the code fits. */
async function fitted(
  link: (level: string[]) => Promise<Linked>,
  levels: string[][],
  refusal: (sizes: CoreSizes) => string,
): Promise<Fitted> {
  const [level = [], ...rest] = levels;
  const linked = await link(level);
  const { fits, ...sizes } = sizesOf(linked);
  if (fits) return { elf: linked.elf, sizes };
  if (rest.length > 0 && sizes.code_bytes > PRU_CODE_BYTES) return fitted(link, rest, refusal);
  throw new InputError(refusal(sizes));
}

function pruFirmware(): Promise<Fitted> {
  const module = firmwareModule("pru-firmware", SLOW, CONSTANTS);
  return fitted(
    (level) => linkForPru(module, "firmware.c", level),
    [["-Os", "-freorder-blocks-algorithm=stc"]],
    (sizes) => `This pru-gcc makes the firmware too large: ${describeSizes(sizes)}. Use GCC 12: see docs/pru.md.`,
  );
}

function stepInstructions(wasm: Uint8Array): number {
  const { bodies, exportedFunctions } = parseWasm(wasm);
  const reached = new Set([exportedFunctions.get("step") ?? 0]);
  let count = 0;
  for (const index of reached) {
    const instructions = bodies[index]?.instructions ?? [];
    count += instructions.length;
    for (const { callee } of instructions) if (callee !== undefined) reached.add(callee);
  }
  return count;
}

/** PRU 1's program. */
export async function pruKernel(kernel: Kernel): Promise<Fitted> {
  const { name } = kernel;
  const instructions = stepInstructions(kernel.wasm);
  if (instructions > MOST_INSTRUCTIONS) {
    throw new InputError(
      `${name} does not fit a PRU: its step has ${instructions} WASM instructions, and a core's ${PRU_CODE_BYTES} bytes of code hold about ${PRU_CODE_BYTES / 4}. Make it shorter, or use a Pico.`,
    );
  }
  const { wasm, memory } = started(kernel);
  const module = {
    wasm: lower(wasm, ["step"], SLOW),
    constants: constantsHeader({
      ...CONSTANTS,
      ...kernelConstants(kernel),
      STARTED_MEMORY: [...new BigUint64Array(memory.slice().buffer)].map((word) => `${word}u`).join(),
    }),
  };
  const remedy = ({ code_bytes }: CoreSizes): string =>
    code_bytes > PRU_CODE_BYTES ? "Make its step shorter" : "Make its tables smaller";
  return fitted(
    (level) => linkForPru(module, "kernel-core.c", level),
    [FAST, ["-Os"]],
    (sizes) => `${name} does not fit a PRU: it needs ${describeSizes(sizes)}. ${remedy(sizes)}, or use a Pico.`,
  );
}

/** Throws an InputError, with the sizes, for a kernel that does not fit. */
export async function buildPru(kernel: Kernel): Promise<PruImages & { sizes: Record<keyof PruImages, CoreSizes> }> {
  const [own, firmware] = await Promise.all([pruKernel(kernel), pruFirmware()]).catch((error: unknown) => {
    throw new InputError(`${kernel.name} cannot be built for the PRU: ${toolsSaid(complaintOf(error))}`);
  });
  return { firmware: firmware.elf, kernel: own.elf, sizes: { firmware: firmware.sizes, kernel: own.sizes } };
}
