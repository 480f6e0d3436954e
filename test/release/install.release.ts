// Installs the package as users do, with the real npm and its registry, and uses it away from the checkout.
import { exec, execFile } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { beforeAll, describe, expect, test } from "vitest";
import { scratch } from "../cli.ts";

const INSTALL_LIMIT_MS = 600_000;
const { version } = JSON.parse(readFileSync("package.json", "utf8"));
/** Without what `npm run` adds, which would lead back to this checkout. */
const userEnv = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(package|lifecycle|config_(local_)?prefix)|NODE_(ENV|PATH)|VITEST)/.test(name),
  ),
);
userEnv.PATH = userEnv.PATH!.replace(/[^:;]*node_modules[^:;]*[:;]/g, "");
const shell = (command: string, cwd: string) => promisify(exec)(command, { cwd, env: userEnv });

function awkwardFolder() {
  const folder = join(scratch(), "Zoë's cell tests (1)");
  mkdirSync(folder);
  return folder;
}

/** The sources as they are now, with nothing installed or built, in a repository of their own. */
async function freshClone() {
  const clone = scratch();
  const made = [".git", "node_modules", "dist", ".cache", "runs"];
  for (const name of readdirSync(".").filter((name) => !made.includes(name)))
    cpSync(name, join(clone, name), { recursive: true });
  await shell("git init -q && git add . && git -c user.name=test -c user.email= commit -qm test", clone);
  return clone;
}

async function installGlobally(source: string, cwd: string, project: string) {
  const prefix = awkwardFolder();
  await shell(`npm install --global --prefix "${prefix}" ${source}`, cwd);
  // For the library alone: Node does not look for imports among global packages.
  mkdirSync(join(project, "node_modules"));
  symlinkSync(join(prefix, "lib/node_modules/cellrig"), join(project, "node_modules/cellrig"));
  return join(prefix, "bin/cellrig");
}

const gitUrl = async () => `git+${pathToFileURL(await freshClone())}`;

/** Each gives the command's path. */
const WAYS = {
  async "packed, then installed globally"(project: string) {
    const clone = await freshClone();
    await shell("npm pack", clone);
    return installGlobally(`./cellrig-${version}.tgz`, clone, project);
  },
  async "installed in a project from a git URL"(project: string) {
    await shell(`npm install ${await gitUrl()}`, project);
    return join(project, "node_modules/.bin/cellrig");
  },
  async "installed globally from a git URL"(project: string) {
    return installGlobally(await gitUrl(), project, project);
  },
};

describe.each(Object.entries(WAYS))("%s", (_, install) => {
  const [project, home, nodeAlone] = [awkwardFolder(), awkwardFolder(), scratch()];
  const installed = join(project, "node_modules/cellrig");
  const listing = () => readdirSync(`${installed}/`, { recursive: true }).sort();
  let bin: string;
  let asInstalled: ReturnType<typeof listing>;

  /** With no compiler, shell or other program on the PATH. */
  async function run(program: string, args: string[], PATH = nodeAlone) {
    const env = { ...userEnv, PATH, CELLRIG_HOME: home };
    return (await promisify(execFile)(program, args, { cwd: project, env })).stdout;
  }
  const cellrig = async (args: string[], PATH?: string) => JSON.parse(await run(bin, [...args, "--json"], PATH));

  beforeAll(async () => {
    symlinkSync(process.execPath, join(nodeAlone, basename(process.execPath)));
    writeFileSync(join(project, "package.json"), '{ "type": "module" }');
    bin = await install(project);
    asInstalled = listing();
  }, INSTALL_LIMIT_MS);

  test("a sweep measures a resistor, and writes its report", async () => {
    const cell = { format: 1, capacity_Ah: 3, ocv: { soc: [0, 1], V: [3.6, 3.8] }, r0_ohm: 0.05 };
    writeFileSync(join(project, "cell.json"), JSON.stringify(cell));
    const result = await cellrig(["eis", "--cell", "cell.json", "--from", "10Hz", "--per-decade", "1"]);
    expect(result.spectra[0].points.map((point: any) => point.re_ohm)).toEqual(Array(3).fill(expect.closeTo(0.05, 2)));
    expect(readFileSync(join(project, result.run, "report.html"), "utf8")).toContain("<svg");
  });

  test("new, test and build make a kernel that runs", async () => {
    await cellrig(["new", "my kernel"]);
    const { failed, tests } = await cellrig(["test", "my kernel"]);
    expect([failed, new Set(tests.map(({ kind }: any) => kind))]).toEqual([0, new Set(["build", "unit", "rig"])]);
    await cellrig(["build", join("my kernel", "kernel.ts"), "--out", "my kernel.wasm"]);
    const { status } = await cellrig(["eis", "--kernel", "my kernel.wasm", "--from", "100Hz", "--per-decade", "1"]);
    expect(status).toBe("complete");
  });

  test("with their compilers, it builds for the boards; without, it says what to install", async () => {
    await expect(cellrig(["build", "eis", "--target", "pico"])).rejects.toMatchObject({
      code: 2,
      stderr: expect.stringContaining("arm-none-eabi"),
    });
    await cellrig(["build", "eis", "--target", "pico", "--out", "eis.uf2"], userEnv.PATH);
    await cellrig(["build", "eis", "--target", "pru", "--out", "eis.elf"], userEnv.PATH);
    const magic = (file: string) => readFileSync(join(project, file), "latin1").slice(0, 4);
    expect([magic("eis.uf2"), magic("eis.elf")]).toEqual(["UF2\n", "\x7fELF"]);
  });

  test("the library runs a controller written in TypeScript", async () => {
    writeFileSync(join(project, "law.ts"), "export default (_: unknown): object => ({ current_A: -1 });");
    writeFileSync(
      join(project, "script.js"),
      `import { cycle } from "cellrig";
      console.log((await cycle({ controller: "law.ts", duration: 36 })).steps[0].charge_Ah);`,
    );
    expect(Number(await run("node", ["script.js"]))).toBeCloseTo(-0.01, 3);
  });

  test("every package that the bundles import is installed", async () => {
    const files = readdirSync(join(installed, "dist"), { recursive: true, encoding: "utf8" });
    const bundles = files.filter((file) => file.endsWith(".js")).map((file) => join(installed, "dist", file));
    const imports = bundles.flatMap((file) => [
      ...readFileSync(file, "utf8").matchAll(/(?:from|import\()"([@a-z][^":]*)"/g),
    ]);
    const names = [...new Set(imports.map(([, name]) => name))];
    expect(names).toEqual(expect.arrayContaining(["serialport", "mqtt", "esbuild"]));
    const script = `for (const name of ${JSON.stringify(names)}) await import(name);`;
    await promisify(execFile)(process.execPath, ["--input-type=module", "-e", script], { cwd: installed });
  });

  test("it holds its types and notices but no tests, and nothing above wrote into it", () => {
    const has = (path: string) => existsSync(join(installed, path));
    expect(["dist/types/index.d.ts", "dist/third-party-licences.txt", "test"].map(has)).toEqual([true, true, false]);
    expect(listing()).toEqual(asInstalled);
  });
});

test(
  "npm link builds a fresh clone, and the command then runs from it",
  async () => {
    const [clone, prefix] = [await freshClone(), scratch()];
    await promisify(exec)("npm link", { cwd: clone, env: { ...userEnv, npm_config_prefix: prefix } });
    const { stdout } = await shell(`"${join(prefix, "bin/cellrig")}" --help`, scratch());
    expect(stdout).toContain(join(clone, "README.md"));
  },
  INSTALL_LIMIT_MS,
);
