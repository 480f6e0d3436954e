import { printable } from "../../common/wording.ts";
import { surveyBeagleBone } from "../../experiments/beaglebone/survey.ts";
import { type FoundPort, surveyPorts } from "../../experiments/survey.ts";
import { findDrives } from "../../link/bootsel.ts";
import { SIMULATED_BOARDS } from "../../runner/simulated-boards.ts";
import type { BoardsFlags } from "../commands/boards.ts";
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
  const lines = rows.map(([name, text]) => printable(`  ${name.padEnd(width)}  ${text}`));
  return [`${title}:`, ...(lines.length > 0 ? lines : ["  none"])].join("\n");
}

export async function boards(named: string[], { greetUsb, json }: BoardsFlags): Promise<void> {
  const ports = await surveyPorts(named, greetUsb, warn);
  const drives = findDrives().map((path) => ({ path }));
  const simulated = Object.entries(SIMULATED_BOARDS);
  const beaglebone = await surveyBeagleBone();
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
