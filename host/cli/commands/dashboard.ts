import type { CellrigCommand } from "../command.ts";
import { type JsonFlag, jsonOption } from "../options/common.ts";
import { type BrokerFlags, withBrokerOptions } from "../options/mqtt.ts";

export interface DashboardFlags extends BrokerFlags, JsonFlag {
  host?: string;
  port?: string;
}

export function addDashboardCommand(program: CellrigCommand): void {
  const command = program
    .command("dashboard")
    .summary("Serve the live page")
    .description("Serve the live page: every channel at a glance, past runs, and stop")
    .argument("[runs]", "a folder of runs, a lab's folder or one run (default: runs)")
    .option("--host <address>", "the address to listen on; 0.0.0.0 lets a phone in (default: 127.0.0.1)")
    .option("--port <number>", "the port; 0 is any (default: 8642, or the next that is free)");
  withBrokerOptions(command, "also show every bench on this broker")
    .addOption(jsonOption())
    .section("The token", [
      "The address that it prints holds a token. Stopping a run needs it, and so",
      "does everything on another --host. Set CELLRIG_DASHBOARD_TOKEN to keep one",
      "token across restarts.",
    ])
    .examples("cellrig dashboard", "cellrig dashboard benches --mqtt mqtt://broker.lab")
    .action(async (runs: string | undefined, flags: DashboardFlags) =>
      (await import("../actions/dashboard.ts")).dashboard(runs, flags),
    );
}
