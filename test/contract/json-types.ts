// The keys and types of each command's JSON, as the type checker knows them. No run shows all the optional ones.
import { readdirSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import type TypeScript from "typescript";

// Imported, its 9 MB would go through the test runner's loader.
const ts: typeof TypeScript = createRequire(import.meta.url)("typescript");

const ACTIONS = "host/cli/actions";
/** The first argument of these is printed. */
const PRINTERS = ["printJson", "conclude"];

function printedIn(node: TypeScript.Node): TypeScript.Expression[] {
  const found = ts.isCallExpression(node) && PRINTERS.includes(node.expression.getText()) ? [node.arguments[0]!] : [];
  node.forEachChild((child) => void found.push(...printedIn(child)));
  return found;
}

const alternatives = (type: TypeScript.Type) => (type.isUnion() ? type.types : [type]);

function kindOf(checker: TypeScript.TypeChecker, type: TypeScript.Type): string | undefined {
  const { TypeFlags: Is } = ts;
  if (type.flags & (Is.Undefined | Is.Never)) return undefined;
  if (type.flags & (Is.Any | Is.Unknown)) return "any";
  if (type.isStringLiteral()) return JSON.stringify(type.value);
  if (type.flags & Is.StringLike) return "string";
  if (type.flags & Is.NumberLike) return "number";
  if (type.flags & Is.BooleanLike) return "boolean";
  if (type.flags & Is.Null) return "null";
  return checker.isArrayLikeType(type) ? "list" : "object";
}

/** One line for `path`, which holds any of `types`, and the lines of what is in it. */
function linesOf(
  checker: TypeScript.TypeChecker,
  path: string,
  types: TypeScript.Type[],
  isOptional: boolean,
): string[] {
  const all = types.flatMap(alternatives);
  const ofKind = (kind: string) => all.filter((type) => kindOf(checker, type) === kind);
  const kinds = [...new Set(all.flatMap((type) => kindOf(checker, type) ?? []))].sort();
  if (kinds.length === 0) return [];
  const objects = ofKind("object");
  const names = [...new Set(objects.flatMap((type) => type.getProperties().map(({ name }) => name)))];
  const keys = names.flatMap((name) => {
    const values = objects.flatMap((type) => type.getProperty(name) ?? []).map((key) => checker.getTypeOfSymbol(key));
    const mayLack =
      values.length < objects.length ||
      values.flatMap(alternatives).some(({ flags }) => flags & ts.TypeFlags.Undefined);
    return linesOf(checker, `${path}.${name}`, values, mayLack);
  });
  const items = ofKind("list").flatMap((type) => type.getNumberIndexType() ?? []);
  const entries = objects.flatMap((type) => type.getStringIndexType() ?? []);
  return [
    `${path}${isOptional ? "?" : ""}: ${kinds.join(" | ")}`,
    ...keys,
    ...linesOf(checker, `${path}[]`, items, false),
    ...linesOf(checker, `${path}.*`, entries, false),
  ];
}

/** Such as "eis.spectra[].points[].re_ohm: number". A command's action is the file or the folder of its name. */
export function jsonFacts(): string[] {
  const files = readdirSync(ACTIONS, { recursive: true, encoding: "utf8" })
    .filter((file) => file.endsWith(".ts"))
    .sort();
  const { options } = ts.parseJsonConfigFileContent(
    ts.readConfigFile("tsconfig.json", ts.sys.readFile).config,
    ts.sys,
    ".",
  );
  const program = ts.createProgram(
    files.map((file) => join(ACTIONS, file)),
    options,
  );
  const checker = program.getTypeChecker();
  const printed = new Map<string, TypeScript.Type[]>();
  for (const file of files) {
    const [command = ""] = file.split(/[\\/.]/);
    const types = printedIn(program.getSourceFile(join(ACTIONS, file))!).map((node) => checker.getTypeAtLocation(node));
    printed.set(command, [...(printed.get(command) ?? []), ...types]);
  }
  return [...printed].flatMap(([command, types]) => linesOf(checker, command, types, false).slice(1));
}
