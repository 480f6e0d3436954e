import fc from "fast-check";
import { expect, test } from "vitest";
import { numbersOf } from "../../../../host/runs/tables/number-line.ts";

test("a line is read to the bit as Number reads its fields, or not at all", () => {
  const field = fc.oneof(
    fc.stringMatching(/^-?\d{0,9}\.?\d{0,9}$/),
    fc.double().map(String),
    fc.string({ unit: fc.constantFrom(..."019.-+ex "), maxLength: 5 }),
  );
  fc.assert(
    fc.property(fc.array(field, { minLength: 2, maxLength: 3 }), (fields) => {
      const isValid = fields.every((text) => text === "" || (!/[x ]/.test(text) && Math.abs(Number(text)) < 1e30));
      const numbers = fields.map((text) => (text === "" ? Number.NaN : Number(text)));
      expect(numbersOf(fields.join(), fields.length)).toEqual(isValid ? numbers : undefined);
      expect(numbersOf(fields.join(), fields.length + 1)).toBeUndefined();
    }),
    { seed: 4, numRuns: 2000 },
  );
});
