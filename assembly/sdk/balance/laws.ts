// The built-in laws. Each returns the power that it wishes of a branch, in mW; share.ts makes the wishes fit.
import { Pack } from "./pack";

/** A cell that is this far ahead is asked for the whole load on top of its share. */
const LEAD_PPM: i64 = 20_000;
/** Sent by a unit that is out, so that its neighbours do not wait for it. */
const OUT = -1;

function stored(branch: i32, pack: Pack): i64 {
  if (!pack.isLive(branch)) return 0;
  return (<i64>pack.soc_ppm(branch) * pack.capacity_mAh(branch) * pack.cell_mV(branch)) >> 20;
}

/** Wang and others' equations 1 and 2: in proportion to SOC × capacity × voltage. */
export function proportional(branch: i32, pack: Pack): i32 {
  let total: i64 = 0;
  for (let other = 0; other < pack.count; other++) total += stored(other, pack);
  return <i32>((stored(branch, pack) * pack.power_mW) / max<i64>(total, 1));
}

/** Shares by capacity, which keeps equal cells equal, and adds to that for a lead. */
function byLead(branch: i32, pack: Pack, lead_ppm: i32): i32 {
  const power_mW = <i64>pack.power_mW;
  const share_mW = (power_mW * pack.capacity_mAh(branch)) / max(pack.totalCapacity_mAh, 1);
  return <i32>(share_mW + (power_mW * lead_ppm) / LEAD_PPM);
}

/** The fullest cells give all that they can, and the others rest until they are met. */
export function fast(branch: i32, pack: Pack): i32 {
  return byLead(branch, pack, pack.soc_ppm(branch) - pack.meanSoc_ppm);
}

/** As `fast`, by the lead over the neighbours. A unit's own SOC is never late, so no delay makes it unstable. */
export function consensus(branch: i32, pack: Pack): i32 {
  const soc_ppm = pack.soc_ppm(branch);
  pack.send(branch, pack.isLive(branch) ? soc_ppm : OUT);
  let lead_ppm = 0;
  for (let side = -1; side <= 1; side += 2) {
    const heard = pack.heard(branch, side);
    if (pack.hears(branch, side) && heard !== OUT) lead_ppm += soc_ppm - heard;
  }
  return byLead(branch, pack, lead_ppm);
}
