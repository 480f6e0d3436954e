// Runs a user's as-pect file in this process, so that their project needs no installation and no configuration.
import { runInNewContext } from "node:vm";
import { EmptyReporter, type ReflectedValue, TestContext, type TestNode } from "@as-pect/core";
// @ts-expect-error: the package ships no types.
import AspectTransform from "@as-pect/transform";
import { instantiateSync } from "@assemblyscript/loader";
import { PRIVATE_AT } from "../../assembly/sdk/abi.ts";
import { InputError } from "../common/errors.ts";
import { assemble } from "./assemble.ts";

export interface TestResult {
  name: string;
  /** Empty if it passed. */
  failures: string[];
  /** What it printed with `log` or `trace`. */
  logs: string[];
}

interface Spec {
  binary: Uint8Array;
  module: WebAssembly.Module;
  limit_s: number;
}

/** As if it were installed in the project: `assemble` finds it. */
const AS_PECT = "node_modules/@as-pect/assembly/assembly/index.ts";

/** 0 is as-pect's TestNodeType.Test, a const enum that cannot be imported. */
const isTest = ({ type }: TestNode): boolean => type === 0;

function compileSpec(path: string): Promise<Uint8Array> {
  const flags = ["--target", "spec", "--memoryBase", `${PRIVATE_AT}`];
  return assemble(path, [AS_PECT, ...flags], new AspectTransform());
}

const descendants = (node: TestNode): TestNode[] => node.children.flatMap((child) => [child, ...descendants(child)]);
const lineage = (node: TestNode): TestNode[] => (node.parent ? [...lineage(node.parent), node] : [node]);

function show(value: ReflectedValue): string {
  const plain = (text: string): string => text;
  const formatters = { keywordFormatter: plain, stringFormatter: plain, classNameFormatter: plain };
  return value.stringify({ ...formatters, numberFormatter: plain, indent: 0 }).trim();
}

/** With the user's own functions on the stack, which the compiler names as FILE/FUNCTION. */
function describeTrap(stack: string): string {
  const [cause = ""] = stack.split("\n");
  const callers = Array.from(stack.matchAll(/^\s*at (?!~lib|start:|node_modules)(.+) \(wasm:/gm), ([, name]) => name);
  return cause.replace(/^\w*Error: /, "trapped: ") + (callers.length > 0 ? `, in ${callers.join(", from ")}` : "");
}

function whyFailed({ actual, expected, message, stackTrace, errors }: TestNode): string[] {
  const compared =
    actual && expected && `actual ${show(actual)}, expected ${expected.negated ? "not " : ""}${show(expected)}`;
  const trap = !compared && !message && stackTrace && describeTrap(stackTrace);
  const reason = [compared, message, trap].filter(Boolean).join(": ");
  return [...(reason ? [reason] : []), ...errors.map((error) => error.message)];
}

/** Lets a group declare its tests and run none. */
function disarm(group: TestNode): void {
  Object.assign(group, { beforeAll: [], beforeEach: [], afterEach: [], afterAll: [] });
  for (const test of group.children.filter(isTest)) Object.assign(test, { callback: -1, negated: false });
}

/** Leaves a group only the child that is, or leads to, `test` of another instance. */
function keepOnly(test: TestNode): (group: TestNode) => void {
  const wanted = new Set(lineage(test).map(({ namespace }) => namespace));
  return (group) => {
    group.children = group.children.filter(({ namespace }) => wanted.has(namespace));
  };
}

/**
 * Runs the file in a new instance, because a kernel's state cannot be reset. `prune` gets each group once it has
 * declared its tests. Undefined if the time ran out.
 */
function runPruned(spec: Spec, prune: (group: TestNode) => void): TestContext | undefined {
  const reporter = Object.assign(new EmptyReporter(), { onEnter: (_: TestContext, node: TestNode) => prune(node) });
  const context = new TestContext({ reporter, binary: spec.binary });
  const { exports, instance } = instantiateSync<{ _start(): void }>(spec.module, context.createImports({}));
  const _start = (): void => {
    exports._start();
    prune(context.rootNode);
  };
  const run = (): void => context.run({ exports: { ...exports, _start }, instance } as never);
  try {
    // Only a script's timeout can end a WASM loop from the same thread.
    runInNewContext("run()", { run }, { timeout: 1000 * spec.limit_s });
    return context;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ERR_SCRIPT_EXECUTION_TIMEOUT") throw error;
    return undefined;
  }
}

function runTest(spec: Spec, listed: TestNode): TestResult {
  const name = lineage(listed)
    .slice(1)
    .map((node) => node.name)
    .join(" ");
  const context = runPruned(spec, keepOnly(listed));
  if (!context) return { name, failures: [`it did not end within ${spec.limit_s} s`], logs: [] };
  // A hook's failure is noted on its group.
  const nodes = [context.rootNode, ...descendants(context.rootNode)];
  const failures = nodes.flatMap((node) => (node.negated ? [] : whyFailed(node)));
  if (!context.pass && failures.length === 0) failures.push("it should have trapped");
  if (context.snapshots.values.size > 0) failures.push("snapshots are not kept: compare with a value instead");
  return { name, failures, logs: nodes.flatMap((node) => node.logs.map(show)) };
}

/** Throws InputError if the file does not compile, or fails outside its tests. `limit_s` is for each test. */
export async function runUnitTests(path: string, limit_s: number): Promise<TestResult[]> {
  const binary = await compileSpec(path);
  const spec = { binary, module: new WebAssembly.Module(new Uint8Array(binary)), limit_s };
  const refusal = (problem: string): InputError => new InputError(`${path} cannot run: ${problem}.`);
  const foreign = WebAssembly.Module.imports(spec.module).find(
    ({ module, name }) =>
      module !== "__aspect" && !["env.abort", "env.trace", "env.seed"].includes(`${module}.${name}`),
  );
  if (foreign) throw refusal(`it imports ${foreign.module}.${foreign.name}. To print a value, use log(value)`);

  const listing = runPruned(spec, disarm);
  if (!listing) throw refusal(`the code outside its tests did not end within ${limit_s} s`);
  const nodes = descendants(listing.rootNode);
  const groups = nodes.filter((node) => !isTest(node));
  if (!listing.pass)
    throw refusal(`the code outside its tests failed (${groups.flatMap(whyFailed)[0] ?? "it trapped"})`);
  if (groups.length === nodes.length) throw refusal("it has no test. Write one with it(name, () => { … })");
  return nodes.filter(isTest).map((test) => runTest(spec, test));
}
