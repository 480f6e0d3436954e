// A board keeps its latched fault in RAM, so a power cut would clear it. The host keeps a copy until a person does.

import { existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import * as z from "zod";
import { BoardError, messageOf } from "../common/errors.ts";
import { homePath } from "../common/home.ts";
import { formatNumber, readJson } from "../formats/documents/document.ts";
import type { NamedFault } from "./faults.ts";

const remembered = z.object({ format: formatNumber, name: z.string(), message: z.string() });

const pathOf = (id: string): string => homePath("faults", `${id}.json`);

/** A person must look at the rig before it is energised again. */
export class Latched extends BoardError {
  constructor(
    readonly fault: NamedFault,
    message = `The board has a latched fault (${fault.name}). ${fault.message} Check the rig and the cell, then run again with --clear-fault.`,
  ) {
    super(message);
  }
}

export function rememberFault(id: string, { name, message }: NamedFault, warn: (message: string) => void): void {
  try {
    mkdirSync(dirname(pathOf(id)), { recursive: true });
    writeFileSync(pathOf(id), `${JSON.stringify({ format: 1, name, message })}\n`, { flush: true });
  } catch (error) {
    warn(`The fault could not be noted (${messageOf(error)}), so the board will forget it if it loses power.`);
  }
}

export function recallFault(id: string): NamedFault | undefined {
  if (!existsSync(pathOf(id))) return undefined;
  try {
    const { name, message } = readJson(pathOf(id), remembered);
    return { name, message };
  } catch (error) {
    // The same power cut may have torn the note. That it exists is enough.
    return { name: "unknown", message: `A fault is recorded, and cannot be read: ${messageOf(error)}` };
  }
}

export function forgetFault(id: string): void {
  try {
    rmSync(pathOf(id), { force: true });
  } catch (error) {
    throw new BoardError(`The fault cannot be cleared: ${messageOf(error)}. Delete ${pathOf(id)}.`);
  }
}
