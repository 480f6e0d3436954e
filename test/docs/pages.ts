// The README and the manual, as GitHub reads them.
import { readdirSync, readFileSync } from "node:fs";
import GithubSlugger from "github-slugger";
import { marked, type Token } from "marked";

export const PAGES = [
  "README.md",
  "examples/README.md",
  ...readdirSync("docs").flatMap((name) => (/\.md$/.test(name) ? `docs/${name}` : [])),
];

export const textOf = (page: string) => readFileSync(page, "utf8").replaceAll("\r\n", "\n");

const lexed = new Map<string, Token[]>();

/** In the order of the text, with those inside lists and tables. */
export function tokensOf<Type extends string>(page: string, ...types: Type[]) {
  if (!lexed.has(page)) {
    const tokens: Token[] = [];
    marked.walkTokens(marked.lexer(textOf(page)), (token) => void tokens.push(token));
    lexed.set(page, tokens);
  }
  return lexed.get(page)!.filter(({ type }) => types.includes(type as Type)) as Extract<Token, { type: Type }>[];
}

export function anchorsOf(page: string): string[] {
  const slugger = new GithubSlugger();
  return tokensOf(page, "heading").map(({ text }) => slugger.slug(text));
}
