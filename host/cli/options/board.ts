// The options that the commands that drive a board share.
import type { Command } from "commander";
import type { RigKind } from "../../formats/rigs/rigs.ts";
import { SIMULATED_BOARDS } from "../../runner/simulated-boards.ts";
import { oneOf } from "../parse/choice.ts";
import { collect, type JsonFlag, jsonOption } from "./common.ts";
import { withMqttOptions } from "./mqtt.ts";

export interface RigFlags {
  board: string;
  rig?: string;
  cell?: string[];
  cells?: string;
  soc?: string;
  seed?: string;
  inject?: string[];
  kernel?: string;
}

export interface DashboardFlag {
  dashboard?: true;
}

export interface BoardFlags extends RigFlags, DashboardFlag, JsonFlag {
  realtime?: true;
  clearFault?: true;
  out?: string;
}

/** What a command's help says of its rig and cells. With no `cells` it takes one cell, and has no --cells. */
export interface RigHelp {
  rig: string;
  cell: string;
  soc: string;
  cells?: string;
  kernel?: "required";
}

export const RIG_HELP: Record<RigKind | "any", RigHelp> = {
  boost: {
    rig: "boost, or boost-pico on a Pico",
    cell: "panasonic-18650pf",
    soc: "0.8",
    cells: "cells in series, 1 to 7 (default: 1)",
  },
  linear: { rig: "linear", cell: "panasonic-18650pf", soc: "0.8" },
  buck: {
    rig: "buck, or buck-pico on a Pico",
    cell: "two lipo-3000 and two 18650-4400",
    soc: "0.9,0.8,0.7,0.6; or 0.8 where --cells or --cell gives the count",
    cells: "branches, 1 to 16 (default: one for each --soc or --cell, or 4)",
  },
  any: {
    rig: "boost; linear and buck are the other kinds",
    cell: "panasonic-18650pf, or the buck rig's four",
    soc: "0.8",
    cells: "the boost rig's cells in series, 1 to 7, or the buck rig's branches, 1 to 16 (default: 1, or 4)",
  },
};

/** `otherBoards` are the values of --board beyond the simulated ones. */
export function withRigOptions<C extends Command>(command: C, help: RigHelp, ...otherBoards: string[]): C {
  const [unlike, each] = help.cells ? ["; repeat it for unlike cells", "; with commas, one for each cell"] : ["", ""];
  const kernel = command.createOption("--kernel <file>", "your own kernel: a project's folder, or a .ts or .wasm file");
  command
    .optionsGroup("Board, rig and cell:")
    .option("--board <board>", oneOf([...Object.keys(SIMULATED_BOARDS), ...otherBoards]), "sim")
    .option("--rig <name|file>", `the circuit, its sensors and its limits (default: ${help.rig})`)
    .option(
      "--cell <name|file>",
      `a built-in cell, a cell file or a spectrum${unlike} (default: ${help.cell})`,
      collect,
    );
  if (help.cells) command.option("--cells <count>", help.cells);
  return command
    .addOption(kernel.makeOptionMandatory(help.kernel === "required"))
    .optionsGroup("Simulation:")
    .option("--soc <fraction>", `the starting SOC${each} (default: ${help.soc})`)
    .option("--seed <integer>", "of the noise and the tolerances (default: 1)")
    .option(
      "--inject <fault@seconds>",
      "a fault, such as short-load, open-sensor, overheat, host-loss or link-noise; repeatable",
      collect,
    );
}

/** For a command that makes or resumes runs. */
export function withWatchOptions<C extends Command>(command: C): C {
  command.optionsGroup("Watching:").option("--dashboard", "serve the live page on this computer while the run lasts");
  return withMqttOptions(command);
}

export function withBoardOptions<C extends Command>(command: C, help: RigHelp): C {
  command
    .option("--clear-fault", "clear a fault that an earlier run latched, once you have checked the rig")
    .option("--out <folder>", "the run folder (default: a new one under runs/)")
    .addOption(jsonOption());
  withRigOptions(command, help, "beaglebone", "a serial port", "a board's id").option(
    "--realtime",
    "pace a simulated board by the wall clock",
  );
  return withWatchOptions(command);
}
