import type { Target } from "../../toolchain/targets.ts";
import type { CellrigCommand } from "../command.ts";
import { choiceOption, collect, type JsonFlag, jsonOption } from "../options/common.ts";

export interface BuildFlags extends JsonFlag {
  target?: Target;
  out?: string;
  rig?: string;
  set?: string[];
}

export function addBuildCommand(program: CellrigCommand): void {
  program
    .command("build")
    .summary("Build a kernel, and measure its step for a board")
    .description("Build a kernel, and for a board measure its step in simulation")
    .argument(
      "<kernel>",
      "a built-in kernel (eis, cycler, balance or policy), a project's folder, or a .ts or .wasm file",
    )
    .addOption(
      choiceOption(
        "--target <name>",
        "a .wasm file, a Pico's .uf2, or a BeagleBone's two .elf files (default: by --out's ending, or wasm)",
        "a target",
        ["wasm", "pico", "pru"],
      ),
    )
    .option("--out <file>", "where to write it (default: the kernel's name, here)")
    .option(
      "--rig <name|file>",
      "the simulated rig to measure it on (default: a built-in kernel's own, or the board's boost rig)",
    )
    .option("--set <name=value>", "set a parameter of the kernel while it is measured; repeatable", collect)
    .addOption(jsonOption())
    .examples("cellrig build eis", "cellrig new my", "cellrig build my/kernel.ts --target pico")
    .action(async (source: string, flags: BuildFlags) => (await import("../actions/build.ts")).build(source, flags));
}
