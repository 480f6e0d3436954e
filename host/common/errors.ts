import { printable } from "./wording.ts";

/** Something the user gave is wrong. The message names the file, line or option, and the remedy. Exit status 2. */
export class InputError extends Error {}

/** The board, its link or the disk failed outside a run's own fault handling. Exit status 3. */
export class BoardError extends Error {}

/** The user asked to stop. Exit status 130. */
export class Interrupted extends Error {}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** A user's text as it appears in a message: short, on one line, with no terminal control codes. */
export function quoted(text: string, longest = 60): string {
  const shown = text.length > longest ? `${text.slice(0, longest - 3)}...` : text;
  return `"${printable(shown)}"`;
}
