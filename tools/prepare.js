// npm runs this before it packs, links or installs from git. Plain JavaScript, as nothing may be installed yet.
//
// For `npm install --global git+…`, npm prepares a temporary clone with an inner `npm install` that inherits
// --global. That one replaces the half-installed package with a link to the clone, which is then deleted. So when
// such a link is found, a real copy is installed in its place, for the outer npm to finish.
import { execSync } from "node:child_process";
import { existsSync, realpathSync, rmSync, unlinkSync } from "node:fs";
import { join } from "node:path";

const run = (command) => execSync(command, { stdio: ["ignore", 2, 2] });

function linkToTemporaryClone() {
  // Only the inner npm has this variable, so the link that `npm link` makes is left alone.
  if (!process.env._PACOTE_NO_PREPARE_ || process.env.npm_config_global !== "true") return undefined;
  const lib = process.platform === "win32" ? "" : "lib";
  const link = join(process.env.npm_config_global_prefix, lib, "node_modules", "cellrig");
  return existsSync(link) && realpathSync(link) === realpathSync(".") ? link : undefined;
}

const link = linkToTemporaryClone();
if (link) unlinkSync(link);
run("npm run --silent build");
if (link) {
  // The outer npm has meanwhile unpacked parts of dependencies there, which would be taken for whole ones.
  rmSync(link, { recursive: true, force: true });
  run("npm install --global --install-links .");
}
