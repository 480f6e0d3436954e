// A channel's keys are read off the options of `cycle`, so that the two cannot drift apart.

import type { Option } from "commander";
import { InputError } from "../../../common/errors.ts";
import type { LabChannel, LabWords } from "../../../formats/lab-file.ts";
import { isSimulatedBoard } from "../../../runner/simulated-boards.ts";
import { CellrigCommand } from "../../command.ts";
import { addCycleCommand, type CycleFlags } from "../../commands/cycle.ts";
import { collect } from "../../options/common.ts";
import { withLabOptions } from "../../options/lab.ts";

const program = new CellrigCommand();
addCycleCommand(program);

const keyOf = (option: Option): string => (option.name() === "step" ? "steps" : option.name().replaceAll("-", "_"));
const kindOf = (option: Option) =>
  option.isBoolean() || option.negate ? "flag" : option.parseArg === collect ? "list" : "text";

/** Of the options that `lab` has too, these may also differ from channel to channel. */
const OF_BOTH = ["realtime", "clear_fault", "out"];

const LAB_KEYS = withLabOptions(new CellrigCommand())
  .options.map(keyOf)
  .filter((key) => !OF_BOTH.includes(key));
const OPTIONS = (program.commands[0]?.options ?? []).filter((option) => !LAB_KEYS.includes(keyOf(option)));

export const LAB_WORDS: LabWords = {
  kinds: { protocol: "text", ...Object.fromEntries(OPTIONS.map((option) => [keyOf(option), kindOf(option)])) },
  labKeys: LAB_KEYS,
  isSimulated: isSimulatedBoard,
};

export function flagsOf({ options }: LabChannel): CycleFlags {
  const values = OPTIONS.flatMap((option) => {
    const value = options[keyOf(option)] ?? option.defaultValue;
    return value === undefined || value === false ? [] : [[option.attributeName(), option.negate ? false : value]];
  });
  return Object.fromEntries(values);
}

/** A message of `cycle`, with keys where that names options. */
export function withKeys(message: string): string {
  return message.replace(/(?<=^|[ (])--([a-z-]+)/g, (whole, name: string) => {
    const option = OPTIONS.find((each) => each.name() === name);
    return !option || OF_BOTH.includes(keyOf(option)) ? whole : name.replaceAll("-", "_");
  });
}

export const inChannel = ({ where }: LabChannel, error: unknown): unknown =>
  error instanceof InputError ? new InputError(`${where}: ${withKeys(error.message)}`) : error;
