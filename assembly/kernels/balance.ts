// Shares one load among cells, through a buck converter each, so that their SOCs meet.
import { begin, end, pack, wish } from "../sdk/balance/balancer";
import { consensus, fast, proportional } from "../sdk/balance/laws";
import { Law } from "../sdk/balance/layout";
import { parameters } from "../sdk/balance/ports";

function law(branch: i32): i32 {
  if (parameters.law === Law.Fast) return fast(branch, pack);
  return parameters.law === Law.Consensus ? consensus(branch, pack) : proportional(branch, pack);
}

export function step(): void {
  if (begin()) for (let branch = 0; branch < pack.count; branch++) wish(branch, law(branch));
  end();
}
