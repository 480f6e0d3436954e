import type { Command } from "commander";
import type { FoundPort } from "../../experiments/survey.ts";
import { SIMULATED_BOARDS } from "../../runner/simulated-boards.ts";
import { printJson, warn } from "../output/print.ts";

function describePort({ usb, manufacturer, greeted, board, problem }: FoundPort): string {
  const adapter = usb ? `[USB ${[usb, manufacturer].filter(Boolean).join(" ")}] ` : "";
  if (!board) return adapter + (greeted ? problem : "not greeted; name it to do so");
  const facts = [
    `${board.kind} board ${board.id}${board.simulated ? " (simulated)" : ""}`,
    board.kernel_hash ? `kernel ${board.kernel_hash.slice(0, 12)}` : "no kernel",
    board.armed ? "running a test" : board.fault ? `latched fault: ${board.fault}` : "idle",
  ];
  return adapter + facts.join(", ");
}

function section(title: string, rows: [name: string, text: string][]): string {
  const width = Math.max(...rows.map(([name]) => name.length));
  const lines = rows.map(([name, text]) => `  ${name.padEnd(width)}  ${text}`.replace(/\p{Cc}/gu, " "));
  return [`${title}:`, ...(lines.length > 0 ? lines : ["  none"])].join("\n");
}

async function boards(named: string[], { greetUsb, json }: { greetUsb: boolean; json?: true }): Promise<void> {
  const ports = await (await import("../../experiments/survey.ts")).surveyPorts(named, greetUsb, warn);
  const drives = (await import("../../link/bootsel.ts")).findDrives().map((path) => ({ path }));
  const simulated = Object.entries(SIMULATED_BOARDS);
  const beaglebone = await (await import("../../experiments/beaglebone/survey.ts")).surveyBeagleBone();
  if (json) {
    const described = simulated.map(([name, description]) => ({ name, description }));
    return printJson({ simulated: described, ports, drives, beaglebone });
  }
  const sections = [
    section("Simulated boards", simulated),
    section(
      "Serial ports",
      ports.map((port) => [port.path, describePort(port)]),
    ),
    section(
      "BOOTSEL drives",
      drives.map(({ path }) => [path, "an RP2040, ready for `cellrig flash`"]),
    ),
  ];
  if (beaglebone) {
    const port = { path: "beaglebone", usb: null, manufacturer: null, greeted: true, ...beaglebone };
    sections.push(section("This computer", [[port.path, describePort(port)]]));
  }
  console.log(sections.join("\n"));
}

export function addBoardsCommand(program: Command): void {
  program
    .command("boards")
    .description("List the simulated boards, the serial ports, the BOOTSEL drives and a BeagleBone's own PRUs")
    .argument("[ports...]", "ports to greet, besides the USB serial adapters")
    .option("--no-greet-usb", "send nothing to a port that is not named")
    .option("--json", "print the result as JSON")
    .action(boards);
}
