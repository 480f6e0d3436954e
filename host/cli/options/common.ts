// Options that unlike commands have. Each is declared once, so that it means the same in all.
import { Option } from "commander";
import { parseChoice } from "../parse/choice.ts";

export interface JsonFlag {
  json?: true;
}

/** Makes an option repeatable. */
export const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

export const jsonOption = (): Option => new Option("--json", "print the result as JSON");

export const forceOption = (what: string): Option => new Option("--force", `replace ${what}`);

export const calibrationOption = (): Option =>
  new Option("--calibration <file>", "a calibration file, in place of the stored one");

export const columnsOption = (byPlace: string, byName: string): Option =>
  new Option(
    "--columns <list>",
    `what a table's columns hold, where it does not say: by place (${byPlace}) or by name (${byName})`,
  );

/** `noun` is such as "a model", for the message that refuses another word. */
export function choiceOption(flags: string, description: string, noun: string, names: readonly string[]): Option {
  const option = new Option(flags, description).choices(names);
  return option.argParser((text) => parseChoice(text, `${option.long}`, noun, names));
}
