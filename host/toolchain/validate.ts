// Refuses what a board cannot run. The desktop applies the same rules, so a kernel fails there first.
import { ABI_VERSION, PARAMETERS_BYTES, PRIVATE_AT, TELEMETRY_BYTES } from "../../assembly/sdk/abi.ts";
import { InputError, quoted } from "../common/errors.ts";
import { bytesOf, type Layout, MANIFEST_SECTION, type Manifest, manifestSchema, type Struct } from "./manifest.ts";
import { ValueType } from "./wasm/bytes.ts";
import { parseWasm, type WasmModule } from "./wasm/module.ts";

export const MAX_WASM_BYTES = 256 * 1024;
export const MAX_MEMORY_BYTES = 32 * 1024;
/** With the frames that GCC gives them, calls this deep fit the boards' stacks. */
const MAX_CALL_DEPTH = 16;
/** Locals in a function, or entries in a table: far more than a compiler makes, and too few to exhaust V8. */
const MAX_SLOTS = 1024;

/** WebAssembly 1.0 and sign extension. */
const SUPPORTED =
  /^(?:[if](?:32|64)\.(?!atomic|trunc_sat)|(?:local|global)\.|(?:block|loop|if|else|end|br|br_if|br_table|return|call|drop|select|nop|unreachable)$)/;

const DAMAGED = "its manifest is damaged. Build it again.";

type Refuse = (problem: string) => never;

export const tooMuchMemory = (bytes: string): string =>
  `it needs ${bytes} bytes of memory, and a board gives a kernel ${MAX_MEMORY_BYTES}. Make its tables smaller.`;

function readManifest(module: WebAssembly.Module, refuse: Refuse): Manifest {
  const [section] = WebAssembly.Module.customSections(module, MANIFEST_SECTION);
  if (!section) refuse("it has no cellrig manifest. Build it with `cellrig build`.");
  let json: { abi?: unknown } | undefined;
  try {
    json = JSON.parse(Buffer.from(section).toString());
  } catch {
    // Reported below.
  }
  if (typeof json?.abi === "number" && json.abi !== ABI_VERSION) {
    const remedy = json.abi > ABI_VERSION ? "Update cellrig, or build" : "Build";
    refuse(
      `it is for kernel ABI ${json.abi}, and this cellrig runs ABI ${ABI_VERSION}. ${remedy} it again from its source.`,
    );
  }
  return manifestSchema.safeParse(json).data ?? refuse(DAMAGED);
}

function readModule(wasm: Uint8Array, refuse: Refuse): WasmModule {
  try {
    return parseWasm(wasm);
  } catch {
    // V8 has accepted it, so the reader has met an extension that it does not know.
    return refuse("it uses a feature that boards lack. Keep to WebAssembly 1.0.");
  }
}

function checkLayout(name: string, layout: Layout, limit: number, refuse: Refuse): void {
  const bytes = layout.bytes + (layout.row?.bytes ?? 0);
  if (bytes > limit) refuse(`its ${name} take ${bytes} bytes, and the limit is ${limit}. Use fewer fields.`);
  const overflows = ({ fields, bytes }: Struct): boolean =>
    fields.some((field) => field.offset + bytesOf(field) > bytes);
  const { row } = layout;
  if (overflows(layout) || (row && (row.bytes === 0 || overflows(row)))) refuse(DAMAGED);
}

function checkMemory(module: WasmModule, manifest: Manifest, refuse: Refuse): void {
  const bytes = Math.max(manifest.memory_bytes, ...module.memoryPages.map((pages) => (pages > 1 ? pages * 65536 : 0)));
  if (bytes > MAX_MEMORY_BYTES) refuse(tooMuchMemory(`${bytes}`));
  const outside = module.data.some(({ offset, bytes: data }) => offset === undefined || offset + data.length > bytes);
  if (module.memoryPages.join() !== "1" || bytes < PRIVATE_AT || outside) {
    refuse("its memory does not match its manifest. Build it with `cellrig build`.");
  }
}

function checkInstructions(module: WasmModule, refuse: Refuse): void {
  const names = new Set(module.bodies.flatMap((body) => body.instructions.map(({ name }) => name)));
  if (names.has("memory.grow") || names.has("memory.size")) {
    refuse("it allocates or grows memory (`new`, an array or a string does that). Use Static.of or memory.data.");
  }
  if (names.has("call_indirect")) {
    refuse("it calls through a function value, so its stack use has no bound. Call functions by name.");
  }
  if (Math.max(...module.tableSizes, 0) > MAX_SLOTS || module.bodies.some(({ locals }) => locals > MAX_SLOTS)) {
    refuse(`it has a function with over ${MAX_SLOTS} local variables, or a table of as many functions. Split it up.`);
  }
  if (module.globals.some(({ type }) => type < ValueType.F64)) {
    refuse("it has a global that is not a number, which boards lack. Keep to WebAssembly 1.0.");
  }
  const unsupported = [...names].find((name) => !SUPPORTED.test(name));
  if (unsupported) refuse(`it uses the instruction ${unsupported}, which boards lack. Keep to WebAssembly 1.0.`);
}

function checkCalls(module: WasmModule, step: number, refuse: Refuse): void {
  const depths = new Map<number, number>();
  const visit = (index: number, path: number[]): number => {
    if (path.includes(index)) refuse("it is recursive, so its stack use has no bound. Use a loop.");
    let depth = depths.get(index) ?? 1;
    if (!depths.has(index) && path.length < MAX_CALL_DEPTH) {
      for (const { callee } of module.bodies[index]?.instructions ?? []) {
        if (callee !== undefined) depth = Math.max(depth, 1 + visit(callee, [...path, index]));
      }
    }
    if (path.length + depth > MAX_CALL_DEPTH) refuse(`its calls nest more than ${MAX_CALL_DEPTH} deep. Flatten them.`);
    depths.set(index, depth);
    return depth;
  };

  visit(step, []);
  for (const index of depths.keys()) {
    const float = module.bodies[index]?.instructions.find(({ name }) => /f(32|64)/.test(name));
    if (float) {
      refuse(
        `its step uses floating point (${float.name}), and the boards have no FPU. Look for Math, f32, f64 or a number with a point, and use fixed point; floats may fill tables at the top level of the file.`,
      );
    }
  }
  for (const index of module.bodies.keys()) visit(index, []);
}

/** Returns the kernel's manifest, or throws an InputError that says why no board can run it. */
export function validateKernel(wasm: Uint8Array, name: string): Manifest {
  const refuse: Refuse = (problem) => {
    throw new InputError(`${name} cannot run on a board: ${problem}`);
  };
  if (wasm.length > MAX_WASM_BYTES) refuse(`it is larger than ${MAX_WASM_BYTES} bytes. Is it the right file?`);
  const bytes = new Uint8Array(wasm);
  if (!WebAssembly.validate(bytes)) refuse("it is not valid WebAssembly. Build it again with `cellrig build`.");
  const compiled = new WebAssembly.Module(bytes);
  // First, since another ABI may have other rules.
  const manifest = readManifest(compiled, refuse);
  const [imported] = WebAssembly.Module.imports(compiled);
  if (imported) {
    const what = quoted(`${imported.module}.${imported.name}`);
    refuse(`it imports ${what}, and a board offers no imports. Use parameters and telemetry.`);
  }
  const module = readModule(wasm, refuse);
  const step = module.exportedFunctions.get("step");
  if (step === undefined || module.arities[step] !== 0) refuse("it must have `export function step(): void`.");
  if (!WebAssembly.Module.exports(compiled).some(({ name, kind }) => name === "memory" && kind === "memory")) {
    refuse("it does not export its memory. Build it with `cellrig build`.");
  }
  checkInstructions(module, refuse);
  checkCalls(module, step, refuse);
  checkMemory(module, manifest, refuse);
  checkLayout("parameters", manifest.parameters, PARAMETERS_BYTES, refuse);
  checkLayout("telemetry values", manifest.telemetry, TELEMETRY_BYTES, refuse);
  return manifest;
}
