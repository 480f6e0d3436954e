// Python is only for comparing with peers. Each set of packages gets a virtual environment of its own, made once.

import { execFileSync } from "node:child_process";
import { existsSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { sha256 } from "../../host/common/sha256.ts";

/** The path of a Python that has these packages. Pin their versions, so that a comparison can be repeated. */
export function pythonWith(packages: string[]): string {
  const folder = resolve(".cache", "peers", sha256(packages.toSorted().join()).slice(0, 12));
  const python = join(folder, process.platform === "win32" ? "Scripts/python.exe" : "bin/python");
  // Written last, so that an install that was cut short is done again.
  const stamp = join(folder, "packages.txt");
  if (existsSync(stamp)) return python;
  console.error(`Installing ${packages.join(", ")} in ${folder}`);
  execFileSync(process.env.PYTHON ?? "python3", ["-m", "venv", "--clear", folder], { stdio: ["ignore", 2, 2] });
  execFileSync(python, ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", ...packages], {
    stdio: ["ignore", 2, 2],
  });
  writeFileSync(stamp, `${packages.join("\n")}\n`);
  return python;
}
