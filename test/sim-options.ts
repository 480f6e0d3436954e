// What the experiments are given in tests and benchmarks. It needs no test runner.
import type { BenchOptions } from "../host/experiments/bench.ts";

/** A run on `sim` into `out`, and the warnings that it will have given. */
export function simOptions<Given extends Pick<BenchOptions, "rig" | "cells" | "kernel" | "socs">>(
  out: string,
  given: Given,
) {
  const warnings: string[] = [];
  const options = {
    board: "sim",
    seed: 1,
    realtime: false,
    injections: [],
    clearFault: false,
    out,
    signal: new AbortController().signal,
    warn: (message: string) => void warnings.push(message),
    ...given,
  };
  return { options, warnings };
}
