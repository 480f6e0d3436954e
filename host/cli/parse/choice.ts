import { InputError, quoted } from "../../common/errors.ts";
import { didYouMean } from "../../formats/suggest.ts";

/** "a, b or c". */
export const oneOf = (words: readonly string[]): string => words.join(", ").replace(/, (?!.*, )/, " or ");

/** `noun` is such as "a law". `others` are what the option takes besides these names. */
export function notAChoice(
  text: string,
  option: string,
  noun: string,
  names: readonly string[],
  ...others: string[]
): InputError {
  return new InputError(
    `${option}: ${quoted(text)} is not ${noun}. ${didYouMean(text.trim(), names)}Give ${oneOf([...names, ...others])}.`,
  );
}

/** One of `names`, in any letter case. */
export function parseChoice<Name extends string>(
  text: string,
  option: string,
  noun: string,
  names: readonly Name[],
  ...others: string[]
): Name {
  const name = names.find((each) => each === text.trim().toLowerCase());
  if (name === undefined) throw notAChoice(text, option, noun, names, ...others);
  return name;
}
