// The library's names and types, as released. Nothing here may be taken out: see docs/compatibility.md.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";
import { projectWith } from "../library-project.ts";

const VALUES = ["BoardError", "InputError", "cycle"];
const TYPES = ["Answer", "Controller", "CycleOptions", "CycleResult", "Measurement", "StepResult"];

test("the package has one entry, which exports these values and no others", async () => {
  const { exports, bin } = JSON.parse(readFileSync("package.json", "utf8"));
  expect([Object.keys(exports), Object.keys(bin)]).toEqual([[".", "./package.json"], ["cellrig"]]);
  expect(Object.keys(await import("../../host/index.ts")).sort()).toEqual(VALUES);
});

test("its declarations export these names, and a program written against the release still compiles", () => {
  const folder = projectWith("test/fixtures/library/program.ts", "examples/cycling/cool-charge.ts");
  // With the smallest standard library, which shows that users need no types of Node's and saves seconds.
  writeFileSync(join(folder, "globals.d.ts"), "interface AbortSignal {}");
  const files = ["program.ts", "cool-charge.ts", "globals.d.ts"].map((name) => join(folder, name));
  const options = {
    strict: true,
    module: ts.ModuleKind.NodeNext,
    lib: ["lib.es5.d.ts", "lib.es2015.promise.d.ts"],
    types: [],
    noEmit: true,
  };
  const program = ts.createProgram(files, options);
  const problems = ts.getPreEmitDiagnostics(program);
  expect(problems.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, "\n"))).toEqual([]);

  const checker = program.getTypeChecker();
  const entry = program.getSourceFiles().find(({ fileName }) => fileName.endsWith("dist/types/index.d.ts"))!;
  const names = checker.getExportsOfModule(checker.getSymbolAtLocation(entry)!).map(({ name }) => name);
  expect(names.sort()).toEqual([...VALUES, ...TYPES].sort());
});

test("the manual names every export and every option", () => {
  const options = readFileSync("dist/types/index.d.ts", "utf8").match(/interface CycleOptions \{(.*?)\n\}/s)![1]!;
  const keys = [...options.matchAll(/^ {4}(\w+)\?:/gm)].map(([, key]) => key);
  const manual = readFileSync("docs/library.md", "utf8");
  expect(keys).toContain("untilSoc");
  expect([...VALUES, ...TYPES, ...keys].filter((name) => !manual.includes(`\`${name}\``))).toEqual([]);
});
