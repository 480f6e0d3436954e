// The structure of a protocol: which lines are steps, and how they are grouped and repeated. A group is a
// "Repeat" block, or brackets pasted from Python.

import { InputError, quoted } from "../../common/errors.ts";

export interface Line {
  text: string;
  where: string;
}

/** A run stores this in plan.json, so its keys are part of that format. */
export interface Group<Leaf> {
  items: (Leaf | Group<Leaf>)[];
  /** Undefined for brackets that are not multiplied. */
  times?: number;
  /** Each pass is a cycle, however deep the group lies. */
  is_cycle: boolean;
}

interface Open<Leaf> {
  group: Group<Leaf>;
  where: string;
  /** The bracket that closes it. A block has none, but the indents of its heading and its first line. */
  closer?: string;
  indent?: string;
  bodyIndent?: string;
}

const DEEPEST = 16;
const LONGEST_LINE = 1000;
const MOST_REPEATS = 1e6;
const QUOTED = `"[^"]*"|'[^']*'|[“„][^“”]*[“”]|‘[^’]*’`;
const COMMENT = new RegExp(String.raw`(${QUOTED})|(?:#|(?<!\S)//).*`, "gs");
const CALL = String.raw`(?:pybamm\.)?Experiment\s*\(`;
const ASSIGNMENT = /^\w+\s*=\s*/;
const PYTHON = new RegExp(String.raw`^(?:["'“„‘[\]()+*]|${CALL}|\w+\s*=)`);
const STRING = new RegExp(`^(?:${QUOTED})$`);
const OPENER = new RegExp(`^(?:[[(]|${CALL})$`);
const TOKEN = new RegExp(String.raw`${QUOTED}|${CALL}|\*\s*[\w.]*|[[\]()]|[^\s,;+].*`, "gs");

export function checkRepeats(count: number, where: string): number {
  if (Number.isInteger(count) && count >= 1 && count <= MOST_REPEATS) return count;
  throw new InputError(`${where}: the number of repeats must be a whole number from 1 to ${MOST_REPEATS}.`);
}

export function readOutline<Leaf>(lines: Line[], readStep: (line: Line) => Leaf): Group<Leaf> {
  const outline = new Outline(readStep);
  for (const line of lines) outline.add(line);
  return outline.finish();
}

class Outline<Leaf> {
  private readonly root: Group<Leaf> = { items: [], is_cycle: false };
  private readonly open: Open<Leaf>[] = [];
  /** The brackets that the last token closed, which "* 3" may follow. */
  private closed?: Group<Leaf>;

  constructor(private readonly readStep: (line: Line) => Leaf) {}

  add({ text: whole, where }: Line): void {
    if (/^\s*(?:#|\/\/|$)/.test(whole)) return;
    if (whole.trimEnd().length > LONGEST_LINE)
      throw new InputError(`${where}: longer than ${LONGEST_LINE} characters. Put each step on a line of its own.`);
    const indent = (/^\s*/.exec(whole)?.[0] ?? "").replace(/[^\t]/g, " ");
    // Spreadsheets leave separators after a line, and word processors put bullets or numbers before it.
    const text = whole
      .replace(COMMENT, "$1")
      .replace(/[\s,;]+$/, "")
      .trim()
      .replace(/^(?:[-•*]|\d+[.)])\s+(?=\p{L}{3})/u, "");
    if (!text) return;
    const isEnd = /^end(?:\s*repeat)?\.?$/i.test(text);
    const ended = this.leaveBlocks(indent, where);
    if (PYTHON.test(text)) {
      this.addPython(text, where);
      return;
    }
    this.closed = undefined;
    if (isEnd) this.endBlock(ended === indent, where);
    else if (/^repeat(?![a-z])/i.test(text)) this.startBlock(text, indent, where);
    else this.items().push(this.readStep({ text, where }));
  }

  finish(): Group<Leaf> {
    for (let last = this.open.at(-1); last; last = this.open.at(-1)) {
      if (last.closer) throw new InputError(`${last.where}: this bracket is never closed. Add "${last.closer}".`);
      if (last.bodyIndent === last.indent)
        throw new InputError(`${last.where}: indent the steps to repeat below this line, or put "End" after them.`);
      this.close();
    }
    return this.root;
  }

  private items(): Group<Leaf>["items"] {
    return (this.open.at(-1)?.group ?? this.root).items;
  }

  private start(entry: Open<Leaf>): void {
    if (this.open.length === DEEPEST)
      throw new InputError(`${entry.where}: nested more than ${DEEPEST} deep. Use fewer repeats inside each other.`);
    this.items().push(entry.group);
    this.open.push(entry);
  }

  private close(): Group<Leaf> {
    const { group, where } = this.open.pop() as Open<Leaf>;
    if (group.items.length > 0) return group;
    throw new InputError(`${where}: this holds no steps. Put the steps to repeat below it, indented.`);
  }

  /** Closes the indented blocks that a line at `indent` has left. Returns the indent of the last one's heading. */
  private leaveBlocks(indent: string, where: string): string | undefined {
    let ended: string | undefined;
    for (let last = this.open.at(-1); last?.indent !== undefined; last = this.open.at(-1)) {
      if (indent.startsWith(last.indent)) last.bodyIndent ??= indent;
      if (last.bodyIndent === last.indent || (last.bodyIndent && indent.startsWith(last.bodyIndent))) break;
      if (!last.indent.startsWith(indent)) {
        throw new InputError(
          `${where}: its indent matches neither the "Repeat" above nor the steps in it. Line it up with one of them, ` +
            "with the same tabs or spaces.",
        );
      }
      ended = last.indent;
      this.close();
    }
    return ended;
  }

  private startBlock(text: string, indent: string, where: string): void {
    const [, count, word] = /^repeat\s*(?:for\s+|[x×]\s*)?(\d+)\s*(times?|cycles?|[x×])?\s*:?$/i.exec(text) ?? [];
    if (!count) throw new InputError(`${where}: ${quoted(text)} is not like "Repeat 3 times:", with the steps below.`);
    const group = { items: [], times: checkRepeats(Number(count), where), is_cycle: /^c/i.test(word ?? "") };
    this.start({ group, where, indent });
  }

  private endBlock(closedByIndent: boolean, where: string): void {
    if (closedByIndent) return;
    if (this.open.at(-1)?.indent === undefined)
      throw new InputError(`${where}: this "End" has no "Repeat" to close. Remove it, or check the indents above.`);
    this.close();
  }

  private addPython(text: string, where: string): void {
    const code = this.root.items.length === 0 ? text.replace(ASSIGNMENT, "") : text;
    for (const [token] of code.matchAll(TOKEN)) {
      const { closed } = this;
      this.closed = undefined;
      if (STRING.test(token)) {
        this.items().push(this.readStep({ text: token.slice(1, -1).trim(), where }));
      } else if (OPENER.test(token)) {
        this.start({ group: { items: [], is_cycle: token === "(" }, where, closer: token === "[" ? "]" : ")" });
      } else if (token === this.open.at(-1)?.closer) {
        this.closed = this.close();
      } else if (closed && token.startsWith("*")) {
        closed.times = checkRepeats(Number(token.slice(1).replaceAll("_", "")), where);
        closed.is_cycle = false;
      } else {
        throw new InputError(
          `${where}: cannot read ${quoted(token)}. Of Python, only steps in quotes, matching brackets, "+" and ` +
            '"* 3" after a bracket are understood. Paste the list of steps alone.',
        );
      }
    }
  }
}
