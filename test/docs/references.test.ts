// All that the manual points to exists, and all that a user can set is in it.
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { dirname, join, posix } from "node:path";
import { expect, test } from "vitest";
import { createProgram } from "../../host/cli/program.ts";
import { anchorsOf, PAGES, textOf, tokensOf } from "./pages.ts";
import { parsersOf } from "./scripts.ts";

const MANUAL = PAGES.map(textOf).join("\n");
const FLAG = /(?<![\w-])--[a-z][a-z-]*/g;
const VARIABLE = /\bCELLRIG_[A-Z_]+/g;

/** Names from other projects, or that the product puts together. */
const FOREIGN = [
  "--global",
  "uboot_overlay_pru",
  "valid_phys_addr_range",
  "test_time_second",
  "current_ampere",
  "cell3_V",
  "z_real",
  "z_imag",
  "is not a board",
];

const matches = (text: string, pattern: RegExp) => [...new Set(text.match(pattern))];

function sourcesIn(...folders: string[]) {
  return folders
    .flatMap((folder) => readdirSync(folder, { recursive: true, encoding: "utf8" }).map((name) => join(folder, name)))
    .filter((path) => statSync(path).isFile())
    .map((path) => readFileSync(path, "utf8"))
    .join("\n");
}

/** With the letter case as written, which Windows and macOS would let pass. */
const exists = (path: string) => existsSync(path) && readdirSync(dirname(path)).includes(posix.basename(path));

function leadsSomewhere(target: string) {
  const [path = "", anchor] = target.split("#");
  return exists(path) && (anchor === undefined || anchorsOf(path).includes(anchor));
}

const linksOf = (page: string) =>
  tokensOf(page, "link", "image")
    .filter(({ href }) => !/^https?:/.test(href))
    .map(({ href }) => (href.startsWith("#") ? page + href : posix.join(posix.dirname(page), href)));

test("links, anchors and the paths of sources exist", () => {
  for (const page of PAGES) {
    const paths = matches(textOf(page), /(?<![\w/.-])(assembly|boards|docs|examples|host|test|tools)\/[\w./-]*\w/g);
    expect
      .soft(
        [...linksOf(page), ...paths].filter((target) => !leadsSomewhere(target)),
        page,
      )
      .toEqual([]);
  }
});

test("pages that messages and comments name exist", () => {
  const named = matches(sourcesIn("assembly", "boards", "examples", "host", "tools"), /\bdocs\/[\w-]+\.md(#[\w-]+)?/g);
  expect(named.filter((target) => !leadsSomewhere(target))).toEqual([]);
});

test("the README lists every page", () => {
  const listed = tokensOf("README.md", "table").flatMap(({ raw }) => matches(raw, /docs\/[\w-]+\.md/g));
  expect(PAGES.filter((page) => page.startsWith("docs/") && !listed.includes(page))).toEqual([]);
});

test("every option is on a page that names its command, and no other option is on any", () => {
  const parsers = parsersOf(createProgram());
  for (const parser of parsers.slice(1)) {
    const texts = PAGES.map(textOf).filter((text) => new RegExp(`(cellrig |train |\`)${parser.name()}\\b`).test(text));
    const documented = matches(texts.join("\n"), FLAG);
    const missing = parser.options.filter(({ long }) => !documented.includes(long!)).map(({ long }) => long);
    expect.soft(missing, parser.name()).toEqual([]);
  }
  const known = ["--help", ...FOREIGN, ...parsers.flatMap(({ options }) => options.map(({ long }) => long))];
  const spans = PAGES.flatMap((page) => tokensOf(page, "codespan")).filter(({ text }) => !/^(npm|npx|git) /.test(text));
  expect(spans.flatMap(({ text }) => matches(text, FLAG)).filter((flag) => !known.includes(flag))).toEqual([]);
});

test("every environment variable is documented, and every documented one is read", () => {
  const documented = matches(MANUAL, VARIABLE);
  expect(matches(sourcesIn("host"), VARIABLE).filter((name) => !documented.includes(name))).toEqual([]);
  const read = matches(sourcesIn("host", "test", "tools"), VARIABLE);
  expect(documented.filter((name) => !read.includes(name))).toEqual([]);
});

test("every key of the commands' JSON is documented", () => {
  const keys = matches(textOf("test/contract/cli-json.txt"), /(?<=^[^#\s]*\.)\w+(?=\??:)/gm);
  const documented = new Set(
    PAGES.flatMap((page) => tokensOf(page, "codespan")).flatMap(({ text }) => text.match(/\w+/g)),
  );
  expect(keys.length).toBeGreaterThan(100);
  expect(keys.filter((key) => !documented.has(key))).toEqual([]);
});

test("the keys, names and messages that the manual quotes are in the product", () => {
  const product = sourcesIn("assembly", "boards", "examples", "host");
  const words = new Set(product.match(/\w+/g));
  for (const page of PAGES) {
    const spans = tokensOf(page, "codespan").map(({ text }) => text);
    const keys = spans.flatMap((text) => (/^[\w.[\]]+(?<!\.[ch])$/.test(text) ? matches(text, /\b[a-z]\w*_\w+/g) : []));
    const messages = tokensOf(page, "table")
      .filter(({ header }) => ["Message", "Fault", "Injected fault"].includes(header[0]!.text))
      .flatMap(({ rows }) => rows.flatMap(([first]) => matches(first!.text, /`[^`]+`/g)))
      .flatMap((quoted) => quoted.slice(1, -1).split(/ ?… ?/));
    const unknown = [...keys.filter((key) => !words.has(key)), ...messages.filter((text) => !product.includes(text))];
    expect
      .soft(
        unknown.filter((name) => !FOREIGN.includes(name)),
        page,
      )
      .toEqual([]);
  }
});

test("nothing says to get cellrig by name from a registry", () => {
  expect(MANUAL).not.toMatch(/\bnpx (-\S+ )*cellrig\b|\b(npm|pnpm|yarn) (i|install|add) (-\S+ )*cellrig(?![\w./-])/);
});
