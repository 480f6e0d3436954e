import type { RunResult } from "../../runs/result.ts";
import { shellWords } from "../output/shell-words.ts";

/** Whether a cycling run can be resumed with nothing to check first. */
export const mayCarryOn = ({ status, fault }: RunResult): boolean =>
  status === "interrupted" || fault?.name === "link-lost";

export const carryOnHint = (folder: string): string => `To carry on: cellrig resume ${shellWords([folder])}`;
