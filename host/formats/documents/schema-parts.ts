// Pieces of schemas that keep a refusal down to one cause.
import * as z from "zod";
import { likelyMeant } from "../suggest.ts";
import { describeIssue, unknownKey } from "./schema-message.ts";

export const isGroup = (input: unknown): input is Record<string, unknown> =>
  typeof input === "object" && input !== null && !Array.isArray(input);

/** In a transform or a refinement. `message` follows the key's name, and `path` leads from here to that key. */
export function refuse(context: z.RefinementCtx, message: string, path: PropertyKey[] = []): never {
  context.addIssue({ code: "custom", path, message });
  return z.NEVER;
}

/** Picks a schema by the look of the input. A union would only say that neither fits. */
export function either<A, B>(isFirst: (input: unknown) => boolean, first: z.ZodType<A>, second: z.ZodType<B>) {
  return z.unknown().transform((input, context): A | B => {
    const result = (isFirst(input) ? first : second).safeParse(input, { error: describeIssue, reportInput: true });
    if (result.success) return result.data;
    context.issues.push(...(result.error.issues as z.core.$ZodRawIssue[]));
    // After unknown keys alone, zod would go on to the transforms around this one, with no value to give them.
    return refuse(context, "is not valid");
  });
}

/** For `keys` that decide which others are allowed, such as `kind`. Misspelt, they would only be reported missing. */
export function decidedBy<T>(keys: string[], schema: z.ZodType<T>): z.ZodType<T> {
  return z.preprocess((input, context) => {
    if (!isGroup(input)) return input;
    const absent = keys.filter((key) => !(key in input));
    const typed = Object.keys(input).find((key) => likelyMeant(key, absent));
    return typed === undefined ? input : refuse(context, unknownKey(typed, absent), [typed]);
  }, schema);
}
