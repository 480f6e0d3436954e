import { readFileSync } from "node:fs";
import { type Imports, instantiateSync } from "@assemblyscript/loader";
import { packagePath } from "../common/package-path.ts";

const compiled = new Map<string, WebAssembly.Module>();

/** The module's own exports: the loader's wrappers would put JavaScript between two modules in every frame. */
export function instantiate<Exports>(module: WebAssembly.Module, imports: object = {}): Exports {
  return instantiateSync(module, imports as Imports).instance.exports as Exports;
}

/** One of the modules that `npm run build` makes. */
export function builtModule(name: string): WebAssembly.Module {
  const module =
    compiled.get(name) ?? new WebAssembly.Module(readFileSync(packagePath("dist", "wasm", `${name}.wasm`)));
  compiled.set(name, module);
  return module;
}
