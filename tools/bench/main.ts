// npm run bench [-- SUITE...]. Run it on an idle machine. It exits with 1 if a figure misses its target.

import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { cpus, loadavg } from "node:os";
import { basename } from "node:path";
import { fileURLToPath } from "node:url";
import { type Figure, isMet } from "../../test/figure.ts";

/** Each file in `folder` that exports `run`, by the name of its suite. */
function suitesIn(folder: string, prefix: string): [string, URL][] {
  const base = new URL(folder, import.meta.url);
  return readdirSync(base)
    .filter((file) => file.endsWith(".ts"))
    .map((file): [string, URL] => [prefix + basename(file, ".ts"), new URL(file, base)])
    .filter(([, url]) => /^export (async )?function run\(/m.test(readFileSync(url, "utf8")));
}

const ALONE = "--in-this-process";
const SUITES = new Map([...suitesIn("./", ""), ...suitesIn("../peers/", "peers-")]);

function line(figure: Figure): string {
  const { name, value, unit, atLeast, atMost } = figure;
  const target = [atLeast !== undefined && `≥ ${atLeast}`, atMost !== undefined && `≤ ${atMost}`]
    .filter(Boolean)
    .join(", ");
  const shown = Number.isInteger(value) ? value : Number(value.toPrecision(3));
  return `  ${name.padEnd(72)} ${`${shown} ${unit}`.padEnd(16)} ${target}${isMet(figure) ? "" : "  MISSED"}`;
}

async function measure(name: string, url: URL): Promise<void> {
  console.log(`${name}, at a load of ${loadavg()[0]?.toFixed(1)}`);
  const suite: { run(): Promise<Figure[]> } = await import(url.href);
  const figures = await suite.run();
  for (const figure of figures) console.log(line(figure));
  if (!figures.every(isMet)) process.exitCode = 1;
}

/** So that none finds another's cache or memory, and one that fails does not end the rest. */
function measureEachAlone(names: string[]): void {
  for (const name of names) {
    const args = [...process.execArgv, fileURLToPath(import.meta.url), ALONE, name];
    if (spawnSync(process.execPath, args, { stdio: "inherit" }).status !== 0) process.exitCode = 1;
  }
}

const asked = process.argv.slice(2).filter((word) => word !== ALONE);
const unknown = asked.find((name) => !SUITES.has(name));
const [first = ""] = asked;
if (unknown !== undefined) {
  console.error(`There is no suite ${unknown}. There are: ${[...SUITES.keys()].join(", ")}.`);
  process.exitCode = 2;
} else if (process.argv.includes(ALONE)) {
  await measure(first, SUITES.get(first) as URL);
} else {
  console.log(`${cpus().length} × ${cpus()[0]?.model}, Node ${process.versions.node}`);
  measureEachAlone(asked.length > 0 ? asked : [...SUITES.keys()]);
}
