import type { Command } from "commander";
import { type BrokerFlags, withBrokerOptions } from "../options/mqtt.ts";

export interface DashboardFlags extends BrokerFlags {
  host?: string;
  port?: string;
  json?: true;
}

export function addDashboardCommand(program: Command): void {
  const command = program
    .command("dashboard")
    .description("Serve the live page: every channel at a glance, past runs, and stop")
    .argument("[runs]", "a folder of runs, a lab's folder or one run (default: runs)")
    .option("--host <address>", "the address to listen on; 0.0.0.0 lets a phone in (default: 127.0.0.1)")
    .option("--port <number>", "the port; 0 is any (default: 8642, or the next that is free)");
  withBrokerOptions(command)
    .option("--json", "print the page's address as JSON")
    .addHelpText(
      "after",
      `
The address that it prints holds a token. Stopping a run needs it, and so does everything on another --host.
Set CELLRIG_DASHBOARD_TOKEN to keep one token across restarts.

Examples:
  cellrig dashboard
  cellrig dashboard ~/ageing --host 0.0.0.0
  cellrig dashboard benches --mqtt mqtts://broker.example.org`,
    )
    .action(async (runs: string | undefined, flags: DashboardFlags) =>
      (await import("../actions/dashboard.ts")).dashboard(runs, flags),
    );
}
