// npm run bench [-- SUITE...]. Run it on an idle machine. It exits with 1 if a figure misses its target.
import { readdirSync, readFileSync } from "node:fs";
import { cpus, loadavg } from "node:os";
import { basename } from "node:path";
import type { Figure } from "../../test/figure.ts";

/** Each file in `folder` that exports `run`, by the name of its suite. */
function suitesIn(folder: string, prefix: string): [string, URL][] {
  const base = new URL(folder, import.meta.url);
  return readdirSync(base)
    .filter((file) => file.endsWith(".ts"))
    .map((file): [string, URL] => [prefix + basename(file, ".ts"), new URL(file, base)])
    .filter(([, url]) => /^export (async )?function run\(/m.test(readFileSync(url, "utf8")));
}

const SUITES = new Map([...suitesIn("./", ""), ...suitesIn("../peers/", "peers-")]);

function line({ name, value, unit, atLeast, atMost }: Figure): string {
  const target = [atLeast !== undefined && `≥ ${atLeast}`, atMost !== undefined && `≤ ${atMost}`]
    .filter(Boolean)
    .join(", ");
  const met = value >= (atLeast ?? -Infinity) && value <= (atMost ?? Infinity);
  if (!met) process.exitCode = 1;
  const shown = Number.isInteger(value) ? value : Number(value.toPrecision(3));
  return `  ${name.padEnd(72)} ${`${shown} ${unit}`.padEnd(16)} ${target}${met ? "" : "  MISSED"}`;
}

const names = process.argv.length > 2 ? process.argv.slice(2) : [...SUITES.keys()];
console.log(`${cpus().length} × ${cpus()[0]?.model}, Node ${process.versions.node}, load ${loadavg()[0]?.toFixed(1)}`);
for (const name of names) {
  const url = SUITES.get(name);
  if (!url) throw new Error(`No suite ${name}. There are: ${[...SUITES.keys()].join(", ")}.`);
  console.log(name);
  const suite: { run(): Promise<Figure[]> } = await import(url.href);
  for (const figure of await suite.run()) console.log(line(figure));
}
