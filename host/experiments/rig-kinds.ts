// What the commands that work on any rig need to know of each kind.

import { MAX_BRANCHES } from "../../assembly/sdk/balance/layout.ts";
import { MAX_SERIES_CELLS } from "../formats/rigs/boost-rig.ts";
import type { Rig, RigKind, RigOf } from "../formats/rigs/rigs.ts";
import type { Bench } from "./bench.ts";
import { readyBoost } from "./boost/ready.ts";
import { readyBuck } from "./buck/ready.ts";
import { readyLinear } from "./linear/ready.ts";
import type { ReadyRig } from "./ready-rig.ts";

interface KindFacts<R extends Rig> {
  /** The built-in kernel and cells, for when none is named. */
  kernel: string;
  cells: string[];
  mostCells: number;
  ready(bench: Bench<R>): Promise<ReadyRig>;
}

export const RIG_KINDS: { [Kind in RigKind]: KindFacts<RigOf<Kind>> } = {
  boost: { kernel: "eis", cells: ["panasonic-18650pf"], mostCells: MAX_SERIES_CELLS, ready: readyBoost },
  linear: { kernel: "cycler", cells: ["panasonic-18650pf"], mostCells: 1, ready: readyLinear },
  buck: {
    kernel: "balance",
    cells: ["lipo-3000", "lipo-3000", "18650-4400", "18650-4400"],
    mostCells: MAX_BRANCHES,
    ready: readyBuck,
  },
};

export const factsOf = (rig: Rig): KindFacts<Rig> => RIG_KINDS[rig.kind] as KindFacts<Rig>;
