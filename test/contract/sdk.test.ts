// What a user's AssemblyScript can import. Their sources are written against it, so nothing here may change: only add.
import { readFileSync, writeFileSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import ts from "typescript";
import { describe, expect, it } from "vitest";
import { compileKernel } from "../../host/toolchain/compile-kernel.ts";
import { kernelFrom, loadKernel } from "../../host/toolchain/kernel.ts";
import { SDK_MODULES } from "../../host/toolchain/sdk.ts";
import { fileWith } from "../files.ts";
import { exercise, FROZEN_OUTPUTS, frozenPath, instanceOf } from "./frozen.ts";

/** A line for each name that a file exports, and for each public member, in the words of its declaration. */
function signaturesOf(path: string): Map<string, string[]> {
  const source = ts.createSourceFile(path, readFileSync(path, "utf8"), ts.ScriptTarget.Latest, true);
  const has = (node: any, kind: ts.SyntaxKind) => node.modifiers?.some((each: ts.Node) => each.kind === kind);
  const afterName = (node: any) => source.text.slice(node.name.end, node.body?.pos ?? node.members?.pos ?? node.end);
  const tidy = (text: string) => text.replace(/\s+/g, " ").replace(/ ?[;{]$/, "");
  const lines = new Map<string, string[]>();
  for (const node of source.statements as unknown as any[]) {
    if (ts.isExportDeclaration(node)) {
      const inner = signaturesOf(join(dirname(path), `${(node.moduleSpecifier as any).text}.ts`));
      for (const { name, propertyName = name } of (node.exportClause as any).elements)
        lines.set(name.text, inner.get(propertyName.text)!);
    } else if (has(node, ts.SyntaxKind.ExportKeyword)) {
      const members = (node.members ?? []).filter((member: ts.Node) => !has(member, ts.SyntaxKind.PrivateKeyword));
      const word = (member: any) =>
        ts.isGetAccessor(member) ? "get " : has(member, ts.SyntaxKind.StaticKeyword) ? "static " : "";
      for (const each of node.declarationList?.declarations ?? [node]) {
        const own = members.map((member: any) => `  ${word(member)}${member.name.text}${tidy(afterName(member))}`);
        lines.set(each.name.text, [tidy(afterName(each)), ...own]);
      }
    }
  }
  return lines;
}

it("has these modules, names and signatures", () => {
  const listing = Object.entries(SDK_MODULES).map(([module, file]) => {
    const names = [...signaturesOf(join("assembly", file))].sort(([a], [b]) => (a < b ? -1 : 1));
    return [`# ${module}`, ...names.map(([name, lines]) => name + lines.join("\n")), ""].join("\n");
  });
  expect(listing.join("\n")).toBe(readFileSync("test/contract/sdk.txt", "utf8"));
});

it("compiles the first release's kernel to the same manifest and outputs", async () => {
  const now = kernelFrom(await compileKernel(frozenPath("kernel.ts")), "now");
  const then = await loadKernel(frozenPath("kernel.wasm"));
  expect({ ...now.manifest, memory_bytes: 0 }).toMatchObject({ ...then.manifest, memory_bytes: 0 });
  const { memory, step } = instanceOf(now.wasm);
  expect(exercise(new DataView(memory.buffer), step)).toEqual(FROZEN_OUTPUTS);
});

describe("what is not in those modules", () => {
  it.each([
    'import { finish } from "cellrig/sdk/port";',
    'export * from "cellrig/sdk/balance/ports";',
    'import { Pi } from "cellrig/assembly/index";',
  ])("cannot be reached by %s", async (line) => {
    await expect(loadKernel(fileWith(line, "mine.ts"))).rejects.toThrow(
      /mine.ts imports "cellrig\/.*", which is not one of cellrig's modules. Import from "cellrig", "cellrig\/balance"/,
    );
  });

  it("cannot be reached by the path that an editor offers", async () => {
    const file = fileWith("", "mine.ts");
    const path = relative(dirname(file), resolve("assembly/sdk/port")).replaceAll("\\", "/");
    writeFileSync(file, `import { finish } from "${path}";`);
    await expect(loadKernel(file)).rejects.toThrow(/port.ts", which is not one of cellrig's modules/);
  });
});
