// The options that every command that drives a board shares. This file loads at start-up, so it only declares.
import type { Command } from "commander";
import { SIMULATED_BOARDS } from "../../runner/simulated-boards.ts";
import type { DashboardFlag } from "../running/watch-runs.ts";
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

export interface BoardFlags extends RigFlags, DashboardFlag {
  realtime?: true;
  clearFault?: true;
  out?: string;
  json?: true;
}

export const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

/** `otherBoards` are the values of --board beyond the simulated ones. */
export function withRigOptions(command: Command, ...otherBoards: string[]): Command {
  return command
    .option("--board <board>", [...Object.keys(SIMULATED_BOARDS), ...otherBoards].join(", "), "sim")
    .option("--rig <name|file>", "the circuit, its sensors and its limits (default: the command's own)")
    .option(
      "--cell <name|file>",
      "a built-in cell, a cell file or a spectrum; repeat it for unlike cells (default: panasonic-18650pf; on the buck rig, the paper's four)",
      collect,
    )
    .option(
      "--cells <count>",
      "cells in series, 1 to 7 (default: 1); on the buck rig branches, 1 to 16 (default: one for each --soc, or 4)",
    )
    .option("--soc <fraction>", "simulated starting SOC; one for all, or one for each cell with commas (default: 0.8)")
    .option("--seed <integer>", "seed of the simulated noise and tolerances (default: 1)")
    .option(
      "--inject <fault@seconds>",
      "simulate a fault, such as short-load, open-sensor, overheat, host-loss or link-noise; repeatable",
      collect,
    )
    .option("--kernel <file>", "your own kernel, .ts or .wasm");
}

export function withDashboardOption(command: Command): Command {
  return command.option("--dashboard", "serve the live page on this computer while the run lasts");
}

export function withBoardOptions(command: Command): Command {
  withRigOptions(command, "or a serial port")
    .option("--realtime", "pace a simulated board by the wall clock")
    .option("--clear-fault", "clear a fault that an earlier run latched, once you have checked the rig")
    .option("--out <folder>", "the run folder (default: a new one under runs/)")
    .option("--json", "print the result as JSON");
  return withMqttOptions(withDashboardOption(command));
}
