// The process that a user's module runs in, where a loop, a crash or a leak cannot touch the run. It is told the
// module's path, then measurements, on descriptor 3, and replies to each line.
import { realpathSync } from "node:fs";
import { createRequire, register } from "node:module";
import { Socket } from "node:net";
import { dirname } from "node:path";
import { createInterface } from "node:readline";
import { pathToFileURL } from "node:url";
import { type BuildFailure, build, stop } from "esbuild";
import { messageOf } from "../../common/errors.ts";
import type { Controller } from "../cycle/set-points.ts";
import { askFunction } from "./function.ts";

/** The user's own files as one ES module. Packages stay where they are installed. */
async function compile(path: string): Promise<string> {
  try {
    const { outputFiles } = await build({
      entryPoints: [path],
      outdir: dirname(path),
      write: false,
      bundle: true,
      packages: "external",
      format: "esm",
      platform: "node",
      target: `node${process.versions.node}`,
      sourcemap: "inline",
      logLevel: "silent",
    });
    return outputFiles[0]?.text ?? "";
  } catch (error) {
    const { location, text } = (error as BuildFailure).errors?.[0] ?? {};
    throw location ? new Error(`${location.file}, line ${location.line}: ${text}.`) : error;
  } finally {
    await stop();
  }
}

async function load(path: string): Promise<Controller> {
  // Node takes the compiled text in place of the file's, so packages and `import.meta.url` work as they do there.
  const url = `${pathToFileURL(path).href}?compiled`;
  const hook = `let compiled;
    export const initialize = (data) => { compiled = data; };
    export const load = (url, context, next) =>
      url === compiled.url ? { format: "module", source: compiled.source, shortCircuit: true } : next(url, context);`;
  register(`data:text/javascript,${encodeURIComponent(hook)}`, { data: { url, source: await compile(path) } });
  Object.assign(globalThis, { require: createRequire(path), __filename: path, __dirname: dirname(path) });
  const { default: exported } = await import(url);
  const controller = exported?.default ?? exported;
  if (typeof controller === "function") return controller;
  throw new Error("Its default export must be a function: export default (measurement) => ({ current_A: 1.5 }).");
}

const pipe = new Socket({ fd: 3, allowHalfOpen: true });
let controller: Controller | undefined;
for await (const line of createInterface({ input: pipe })) {
  const question = JSON.parse(line);
  let reply = {};
  try {
    if (controller) reply = await askFunction(controller, question);
    else controller = await load(realpathSync(question.path));
  } catch (error) {
    if (error instanceof Error && error.cause && controller) console.error(error.cause);
    reply = { error: messageOf(error).slice(0, 1000) };
  }
  pipe.write(`${JSON.stringify(reply)}\n`);
}
pipe.end();
// Timers of the module must not keep this process once the run has gone.
setTimeout(() => process.exit(), 1000).unref();
