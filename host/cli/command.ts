// Commander's command, with examples, and with every slip answered by one message that suggests the likely word.
import { Command, Help, type Option, type ParseOptionsResult } from "commander";
import { InputError, quoted } from "../common/errors.ts";
import { didYouMean, likelyMeant } from "../formats/suggest.ts";

const isHelp = (word: string): boolean => word === "--help" || word === "-h";
const indented = (lines: string[]): string => lines.map((line) => `  ${line}`.trimEnd()).join("\n");

export class CellrigCommand extends Command {
  override createCommand(name?: string): CellrigCommand {
    return new CellrigCommand(name);
  }

  override createHelp(): Help {
    const plain = new Help();
    return Object.assign(super.createHelp(), {
      optionDescription: (option: Option) => plain.optionDescription(option) + (option.mandatory ? " (required)" : ""),
      subcommandTerm: (command: Command) => command.name(),
    });
  }

  /** Run in order in an empty folder, they must work: a test does so. Double quotes suit every shell. */
  examples(...commands: string[]): this {
    return this.section(commands.length > 1 ? "Examples" : "Example", commands);
  }

  /** A heading and its lines, after the options. */
  section(heading: string, lines: string[]): this {
    return this.addHelpText("after", `\n${heading}:\n${indented(lines)}`);
  }

  /** Such as "cellrig train charge". */
  get fullName(): string {
    return this.parent instanceof CellrigCommand ? `${this.parent.fullName} ${this.name()}` : this.name();
  }

  /** Commander would name a missing option before the misspelt one that is its cause. */
  override parseOptions(words: string[]): ParseOptionsResult {
    const names = this.commands.map((command) => command.name());
    const asksForHelp = names.length > 0 && words[0] === "help";
    const parsed = super.parseOptions(asksForHelp ? [...words.slice(1), "--help"] : words);
    const [first] = words.slice(asksForHelp ? 1 : 0);
    if (names.length > 0 && first !== undefined && !first.startsWith("-")) {
      if (names.includes(first)) return parsed;
      throw new InputError(
        `${quoted(first)} is not a command. ${didYouMean(first, [...names, "help"])}\`${this.fullName} --help\` lists them.`,
      );
    }
    const [stray] = parsed.unknown;
    if (stray !== undefined && !parsed.unknown.some(isHelp)) throw this.#unknownOption(stray);
    return parsed;
  }

  override error(message: string): never {
    const problem = message.replace(/^error: |\.$/g, "");
    throw new InputError(`${problem}. \`${this.fullName} --help\` has an example.`);
  }

  #unknownOption(word: string): InputError {
    const [typed = ""] = word.split("=");
    const flags = this.createHelp()
      .visibleOptions(this)
      .flatMap(({ long }) => long ?? []);
    if (flags.includes(typed)) return new InputError(`${typed} takes no value. Give it alone.`);
    const remedy =
      this.commands.length > 0 ? "A command comes before its options." : `\`${this.fullName} --help\` lists them.`;
    return new InputError(`${quoted(typed)} is not an option of ${this.fullName}. ${meantFlag(typed, flags)}${remedy}`);
  }
}

/** As keys, with no dashes: those would count as likeness, and a key's last word may be left off. */
function meantFlag(typed: string, flags: string[]): string {
  const keyOf = (flag: string): string => flag.replace(/^-+/, "").replaceAll("-", "_");
  const meant = likelyMeant(keyOf(typed), flags.map(keyOf));
  return meant ? `Did you mean ${flags.find((flag) => keyOf(flag) === meant)}? ` : "";
}
