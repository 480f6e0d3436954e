import { descriptionBeside } from "../../runs/read-description.ts";
import { type Origin, originOfRun } from "./origin.ts";

/** Of the run whose folder holds the file. Any other file counts as measured. */
export function originOfFile(path: string): Origin | undefined {
  const description = descriptionBeside(path);
  return description && originOfRun(description);
}
