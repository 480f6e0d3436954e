// Compiles a kernel, and writes the names and places of its parameters and telemetry into it.
import type { Class, Function as Instance, Program, Property, PropertyPrototype, Type } from "assemblyscript";
import { ABI_VERSION, PRIVATE_AT } from "../../assembly/sdk/abi.ts";
import { InputError } from "../common/errors.ts";
import { assemble, type Extras, type Hooks } from "./assemble.ts";
import { FIELD_NAME, type Field, type Layout, MANIFEST_SECTION, type Manifest, type Struct } from "./manifest.ts";
import { tooMuchMemory } from "./validate.ts";

/** The compiler hands its transforms a Binaryen module, whose API its own types leave out. */
interface BinaryenModule {
  getNumMemorySegments(): number;
  getMemorySegmentInfoByIndex(index: number): { offset: number; data: ArrayBuffer };
  addCustomSection(name: string, contents: Uint8Array): void;
}

const FIELD_TYPES = ["i32", "u32", "i64", "u64"];

/** The type arguments of each use of one of the SDK's generic functions. */
function usesOf(source: string, program: Program, name: string): Class[][] {
  return [...program.instancesByName]
    .filter(([key]) => key.includes(`/sdk/${name}<`))
    .map(([, use]) => ((use as Instance).typeArguments ?? []).map((type) => staticClass(source, type)));
}

const fieldsOf = (type: Class): Property[] =>
  [...(type.members?.values() ?? [])]
    .flatMap((member) => (member as PropertyPrototype).instance ?? [])
    .filter((property) => property.isField);

/** Static memory starts as zeros and has no object header, and no constructor ever runs on it. */
function staticClass(source: string, type: Type): Class {
  const owner = type.classReference;
  if (!owner || !type.isUnmanaged) {
    throw new InputError(`${source}: ${owner?.name ?? type} cannot be static. Use a class that is marked @unmanaged.`);
  }
  const preset = fieldsOf(owner).find((field) => field.prototype.fieldDeclaration?.initializer);
  if (preset) {
    throw new InputError(
      `${source}: the initial value of ${owner.name}.${preset.name} would be ignored. Assign it at the top level of the file.`,
    );
  }
  return owner;
}

function structOf(source: string, owner: Class): Struct {
  const fields = fieldsOf(owner).map(({ name, type, memoryOffset }): Field => {
    const subject = `${source}: ${owner.name}.${name}`;
    if (!FIELD_TYPES.includes(`${type}`)) {
      throw new InputError(`${subject} is ${type}. Use one of ${FIELD_TYPES.join(", ")}.`);
    }
    if (!FIELD_NAME.test(name)) {
      throw new InputError(`${subject} cannot be typed everywhere. Name it with up to 64 ASCII letters, digits and _.`);
    }
    return { name, type: `${type}` as Field["type"], offset: memoryOffset };
  });
  return { bytes: owner.nextMemoryOffset, fields };
}

function layoutOf(source: string, program: Program, block: "parameters" | "telemetry"): Layout {
  const [type, second] = usesOf(source, program, `static/Static.${block}`).flat();
  if (!type) return { bytes: 0, fields: [] };
  if (second) throw new InputError(`${source}: Static.${block} is used with two classes. Merge them into one.`);
  const [row, otherRow] = usesOf(source, program, "port/rowOf").flatMap(([owner, each]) =>
    owner === type && each ? [each] : [],
  );
  if (row && otherRow) {
    throw new InputError(
      `${source}: ${type.name} has rows of both ${row.name} and ${otherRow.name}. Merge them into one.`,
    );
  }
  return { ...structOf(source, type), row: row && structOf(source, row) };
}

function memoryEnd(module: BinaryenModule): number {
  let end = PRIVATE_AT;
  for (let index = 0; index < module.getNumMemorySegments(); index++) {
    const { offset, data } = module.getMemorySegmentInfoByIndex(index);
    end = Math.max(end, offset + data.byteLength);
  }
  return Math.ceil(end / 8) * 8;
}

export function compileKernel(source: string, extras?: Extras): Promise<Uint8Array> {
  let program: Program;
  const flags = ["--target", "kernel", "--memoryBase", `${PRIVATE_AT}`];
  const hooks: Hooks = {
    afterInitialize(initialized: Program) {
      program = initialized;
    },
    afterCompile(compiled: unknown) {
      const module = compiled as BinaryenModule;
      // Only for its checks: private state has no place in the manifest.
      usesOf(source, program, "static/Static.of");
      const manifest: Manifest = {
        abi: ABI_VERSION,
        memory_bytes: memoryEnd(module),
        parameters: layoutOf(source, program, "parameters"),
        telemetry: layoutOf(source, program, "telemetry"),
      };
      module.addCustomSection(MANIFEST_SECTION, Buffer.from(JSON.stringify(manifest)));
    },
  };
  return assemble(source, flags, hooks, extras).catch((error: unknown) => {
    // The compiler's own refusal of more than one page, which it words in pages.
    if (!(error instanceof InputError && error.message.includes("ERROR AS105:"))) throw error;
    throw new InputError(`${source} cannot run on a board: ${tooMuchMemory("more than 65536")}`);
  });
}
