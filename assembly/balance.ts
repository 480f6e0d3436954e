// What a balancing law imports from "cellrig/balance", and what a kernel needs to run one.
export { begin, end, pack, wish } from "./sdk/balance/balancer";
export { consensus, fast, proportional } from "./sdk/balance/laws";
export { Pack } from "./sdk/balance/pack";
