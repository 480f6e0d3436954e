import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Metafile } from "esbuild";
import { save } from "./save.ts";

const OUTPUT = "dist/third-party-licences.txt";
/** esbuild writes paths with forward slashes on every system. */
const PACKAGE_FOLDER = /^.*node_modules\/(?:@[^/]+\/)?[^/]+/;

function noticeOf(folder: string): string {
  const { name, version, license } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  const files = readdirSync(folder).filter((file) => /^(licen[cs]e|notice|copying)/i.test(file));
  const texts = files.map((file) => readFileSync(join(folder, file), "utf8").trim());
  return [`${name} ${version} (${license})`, ...texts].join("\n\n");
}

/** The bundles hold copies of other packages, whose licences ask that their notices go with them. */
export function collectLicences(bundles: Metafile[]): string {
  const sources = bundles.flatMap(({ outputs }) => Object.values(outputs).flatMap(({ inputs }) => Object.keys(inputs)));
  const folders = new Set(sources.flatMap((source) => PACKAGE_FOLDER.exec(source) ?? []));
  const notices = [...folders].map(noticeOf).sort();
  save(OUTPUT, `${notices.join(`\n\n${"-".repeat(80)}\n\n`)}\n`);
  return OUTPUT;
}
