import { OUTPUTS_AT, PARAMETERS_AT } from "../../assembly/sdk/abi.ts";
import { watKernel } from "../wat-kernel.ts";

const parameter = (index: number) => `(i32.load (i32.const ${PARAMETERS_AT + 4 * index}))`;
export const DEEDS = {
  unreachable: "unreachable",
  "a write out of bounds": `(i32.store ${parameter(1)} (i32.const 1))`,
  "a division by zero": `(i32.store (i32.const ${OUTPUTS_AT}) (i32.div_u (i32.const 1) ${parameter(1)}))`,
  "an endless loop": "(loop $again (br $again))",
  "100 % duty": `(i32.store (i32.const ${OUTPUTS_AT}) (i32.const 3000))`,
  "a slow step": `(loop $again
    (i32.store (i32.const 0x780) (i32.add (i32.mul (i32.load (i32.const 0x780)) (i32.const 77)) (local.get $turns)))
    (br_if $again (i32.lt_u (local.tee $turns (i32.add (local.get $turns) (i32.const 1))) ${parameter(1)})))`,
};
/** The first parameter that asks for a deed: 0 for none. */
export const numberOf = (deed: string) => 1 + Object.keys(DEEDS).indexOf(deed);

/** Holds a duty of 600, and from its 20th step does the deed that its first parameter names. */
export const UNRULY = watKernel(
  `(local $turns i32)
  (i32.store (i32.const ${OUTPUTS_AT}) (i32.const 600))
  (global.set $steps (i32.add (global.get $steps) (i32.const 1)))
  (if (i32.lt_u (global.get $steps) (i32.const 20)) (then return))
  ${Object.values(DEEDS)
    .map((deed, index) => `(if (i32.eq ${parameter(0)} (i32.const ${index + 1})) (then ${deed}))`)
    .join("\n")}`,
  { more: "(global $steps (mut i32) (i32.const 0))" },
);
