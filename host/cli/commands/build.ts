import type { Command } from "commander";
import { collect } from "../options/board.ts";

export interface BuildFlags {
  target?: string;
  out?: string;
  rig?: string;
  set?: string[];
  json?: true;
}

export function addBuildCommand(program: Command): void {
  program
    .command("build")
    .description("Build a kernel, and for a board measure its step in simulation")
    .argument("<kernel>", "a built-in kernel's name, or a .ts or .wasm file")
    .option(
      "--target <wasm|pico|pru>",
      "a .wasm file, a Pico's .uf2, or a BeagleBone's two .elf files (default: by --out's ending, or wasm)",
    )
    .option("--out <file>", "where to write it (default: the kernel's name, here)")
    .option(
      "--rig <name|file>",
      "the simulated rig to measure it on (default: a built-in kernel's own, or the board's boost rig)",
    )
    .option("--set <name=value>", "set a parameter of the kernel while it is measured; repeatable", collect)
    .option("--json", "print the result as JSON")
    .addHelpText("after", "\nExample:\n  cellrig build my/kernel.ts --target pico")
    .action(async (source: string, flags: BuildFlags) => (await import("../actions/build.ts")).build(source, flags));
}
