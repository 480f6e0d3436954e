// Builds the balance kernel around a user's law.
import { InputError } from "../common/errors.ts";
import { isFile } from "../common/file-status.ts";
import { readText } from "../formats/text.ts";
import { keptKernel } from "./kept-kernel.ts";
import { type Kernel, kernelFrom } from "./kernel.ts";

const SIGNATURE = "export function law(branch: i32, pack: Pack): i32";

/** It follows the law's own text, so that the compiler's line numbers are the user's. */
const KERNEL = `
import * as cellrigBalance from "cellrig/balance";
export function step(): void {
  if (cellrigBalance.begin()) {
    for (let branch = 0; branch < cellrigBalance.pack.count; branch++) {
      cellrigBalance.wish(branch, law(branch, cellrigBalance.pack)); // needs ${SIGNATURE}
    }
  }
  cellrigBalance.end();
}
`;

export async function loadLaw(path: string): Promise<Kernel> {
  if (!isFile(path)) {
    throw new InputError(
      `--law: there is no file ${path}. examples/law/law.ts in cellrig's folder is one to start from.`,
    );
  }
  if (!/\bfunction\s+law\s*\(/.test(readText(path)))
    throw new InputError(`${path} has no law. It must have \`${SIGNATURE}\`.`);
  return kernelFrom(await keptKernel(path, KERNEL), path);
}
