// Results go to standard output and all else to standard error, so that `--json` prints one document.
import { say } from "./standard-error.ts";

export function warn(message: string): void {
  say(`warning: ${message}`);
}

export function printJson(value: unknown): void {
  console.log(JSON.stringify(value, null, 2));
}
