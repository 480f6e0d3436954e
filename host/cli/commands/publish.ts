import type { Command } from "commander";
import { withBenchOptions } from "../options/mqtt.ts";

export function addPublishCommand(program: Command): void {
  const command = program
    .command("publish")
    .description("Send run folders to an MQTT broker")
    .argument("[folder]", "a run, or a folder of runs", "runs");
  withBenchOptions(command)
    .option("--watch", "keep going: follow new runs and rows, and answer dashboards that connect later")
    .option("--json", "print the result as JSON")
    .addHelpText("after", "\nExample:\n  cellrig publish runs --mqtt mqtt://broker.lab --watch")
    .action(async (folder, flags) => (await import("../actions/publish.ts")).publishAction(folder, flags));
}
