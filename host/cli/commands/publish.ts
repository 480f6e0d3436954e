import type { CellrigCommand } from "../command.ts";
import { type JsonFlag, jsonOption } from "../options/common.ts";
import { type MqttFlags, withBenchOptions } from "../options/mqtt.ts";

export interface PublishFlags extends MqttFlags, JsonFlag {
  watch?: true;
}

export function addPublishCommand(program: CellrigCommand): void {
  const command = program
    .command("publish")
    .description("Send run folders to an MQTT broker")
    .argument("[folder]", "a run, or a folder of runs", "runs");
  withBenchOptions(command, "required")
    .option("--watch", "keep going: follow new runs and rows, and answer dashboards that connect later")
    .addOption(jsonOption())
    .examples("cellrig publish runs --mqtt mqtt://broker.lab --watch")
    .action(async (folder: string, flags: PublishFlags) =>
      (await import("../actions/publish.ts")).publish(folder, flags),
    );
}
