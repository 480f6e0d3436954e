import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { scratch } from "../../cli.ts";

/** Runs a circuit that writes out.txt, and gives that file's rows. */
export function ngspice(circuit: string): number[][] {
  const folder = scratch();
  writeFileSync(join(folder, "circuit.cir"), circuit);
  execFileSync("ngspice", ["-b", "circuit.cir"], { cwd: folder, stdio: "ignore" });
  const lines = readFileSync(join(folder, "out.txt"), "utf8").trim().split("\n");
  return lines.map((line) => line.trim().split(/\s+/).map(Number));
}
