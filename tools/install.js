// Installs the locked dependencies when they are missing or stale, so that a fresh clone needs one command.
// Plain JavaScript, because it runs before anything that could compile TypeScript is there.
import { execSync } from "node:child_process";
import { existsSync, lstatSync, readFileSync } from "node:fs";

const packagesIn = (file) => (existsSync(file) ? JSON.parse(readFileSync(file, "utf8")).packages : {});
const installed = packagesIn("node_modules/.package-lock.json");
const isStale = Object.entries(packagesIn("package-lock.json")).some(
  ([path, wanted]) => path !== "" && !wanted.optional && installed[path]?.version !== wanted.version,
);
// npm would empty the folder that a link leads to, which other checkouts may be using.
const isLinked = lstatSync("node_modules", { throwIfNoEntry: false })?.isSymbolicLink();

// No dependency needs its install script: the native parts ship prebuilt. The last two flags undo those of an
// outer `npm install --global` or `npm pack --dry-run`, which npm passes on in the environment.
const INSTALL = "npm ci --ignore-scripts --include=dev --no-global --no-dry-run";
if (isStale && !isLinked) {
  console.error("Installing and building. This takes a minute, the first time.");
  execSync(INSTALL, { stdio: ["ignore", 2, 2] });
}
