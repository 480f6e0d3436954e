import * as z from "zod";
import { InputError } from "../../common/errors.ts";
import { findFile, formatFirst, readToml } from "../documents/document.ts";
import { decidedBy } from "../documents/schema-parts.ts";
import { boostRig } from "./boost-rig.ts";
import { buckRig } from "./buck-rig.ts";
import { linearRig } from "./linear-rig.ts";

const anyKind = z.discriminatedUnion("kind", [boostRig, linearRig, buckRig], {
  error: 'must be "boost", "linear" or "buck"',
});
const rigFile = formatFirst(decidedBy(["kind"], anyKind));

/** Every kind has `name`, `limits.lease_s` and `simulation.ambient_degC`. */
export type Rig = z.infer<typeof rigFile>;
export type RigKind = Rig["kind"];
export type RigOf<Kind extends RigKind> = Extract<Rig, { kind: Kind }>;

/** `kinds` are those that the caller can use; any, if none is given. */
export function loadRig<Kind extends RigKind = RigKind>(nameOrPath: string, ...kinds: Kind[]): RigOf<Kind> {
  const rig = readToml(findFile(nameOrPath, "rigs", ".toml", "--rig"), rigFile);
  if (kinds.length === 0 || kinds.includes(rig.kind as Kind)) return rig as RigOf<Kind>;
  throw new InputError(
    `--rig: ${nameOrPath} is a ${rig.kind} rig, and this command needs a ${kinds.join(" or ")} rig. Leave --rig out to use the built-in one.`,
  );
}
