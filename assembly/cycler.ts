// What a kernel for `cellrig cycle` imports from "cellrig/cycler".
export { beginFrame as begin, drive } from "./sdk/cycler/frame";
export { current_uA, end, voltage_uV, wanted_uA } from "./sdk/cycler/modes";
