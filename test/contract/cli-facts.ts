// What the command line takes today, in the words of cli.txt.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Argument, Option } from "commander";
import { LAB_WORDS } from "../../host/cli/actions/lab/keys.ts";
import type { CellrigCommand } from "../../host/cli/command.ts";
import { EXIT_STATUS } from "../../host/cli/exit-status.ts";
import { collect } from "../../host/cli/options/common.ts";
import { builtInNames } from "../../host/formats/documents/document.ts";
import { injectableOn } from "../../host/runner/injections.ts";
import { SIMULATED_BOARDS } from "../../host/runner/simulated-boards.ts";
import { builtInKernels } from "../../host/toolchain/kernel.ts";
import { allCommands } from "./commands.ts";

/** Only for the tests' stand-in of a BeagleBone. */
const INTERNAL_VARIABLES = ["CELLRIG_BEAGLEBONE_ROOT"];

/** Commander's own, or else a plain value that the help states and the action applies. */
function defaultOf({ defaultValue, description }: Argument | Option): string {
  const value = defaultValue ?? /\(default: (\S+?)(\)|[,;] )/.exec(description)?.[1];
  return value === undefined ? "" : `, default ${value}`;
}

function optionFacts(option: Option): string[] {
  const takes = option.required ? (option.parseArg === collect ? " VALUE, repeatable" : " VALUE") : "";
  return [
    `${option.long}${takes}${option.mandatory ? ", required" : ""}${defaultOf(option)}`,
    ...(option.short ? [option.short] : []),
    ...(option.argChoices ?? []).map((choice) => `${option.long} ${choice}`),
  ];
}

function commandFacts(command: CellrigCommand): string[] {
  const operands = command.registeredArguments.map(
    (each) => `ARGUMENT${each.variadic ? "S" : ""}${each.required ? ", required" : ""}${defaultOf(each)}`,
  );
  const options = command.parent ? command.options : command.createHelp().visibleOptions(command);
  return ["", ...operands, ...options.flatMap(optionFacts)].map((fact) => `${command.fullName} ${fact}`.trim());
}

function variables(): string[] {
  const sources = readdirSync("host", { recursive: true, encoding: "utf8" }).filter((file) => file.endsWith(".ts"));
  const names = sources.flatMap(
    (file) => readFileSync(join("host", file), "utf8").match(/\b(CELLRIG|XDG)_[A-Z_]+/g) ?? [],
  );
  return [...new Set(names)].filter((name) => !INTERNAL_VARIABLES.includes(name)).sort();
}

export function cliFacts(): string[] {
  const named = {
    "exit status": Object.entries(EXIT_STATUS).map(([name, status]) => `${status}, ${name}`),
    variable: variables(),
    "simulated board": Object.keys(SIMULATED_BOARDS),
    "built-in cell": builtInNames("cells", ".json"),
    "built-in rig": builtInNames("rigs", ".toml"),
    "built-in policy": builtInNames("policies", ".json"),
    "built-in kernel": builtInKernels(),
    "fault to inject": (["boost", "linear", "buck"] as const).flatMap((kind) =>
      injectableOn(kind).map((fault) => `${fault}, on the ${kind} rig`),
    ),
    "lab key from cycle": Object.entries(LAB_WORDS.kinds).map(([key, kind]) => `${key}, ${kind}`),
  };
  return [
    ...Object.entries(named).flatMap(([heading, names]) => names.map((name) => `${heading} ${name}`)),
    ...allCommands().flatMap(commandFacts),
  ];
}
