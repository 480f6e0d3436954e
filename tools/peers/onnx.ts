// Actors that PyTorch exports, as cellrig reads them and as the board computes them, against PyTorch and ONNX Runtime.

import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { messageOf } from "../../host/common/errors.ts";
import { loadCell } from "../../host/experiments/load-cell.ts";
import { Actor, type Observed } from "../../host/experiments/policy/actor.ts";
import { CHARGE_OBSERVATIONS, evaluatePolicy, loadPolicy } from "../../host/formats/policies/policy.ts";
import type { Figure } from "../../test/figure.ts";
import { scratch } from "../bench/command.ts";
import { pythonWith } from "./python.ts";

interface Case {
  file: string;
  inputs: number[][];
  torch_A: number[];
  runtime_A: number[];
}

export async function run(): Promise<Figure[]> {
  const python = pythonWith(["torch==2.15.0", "onnx==1.23.2", "onnxruntime==1.31.1", "onnxscript==0.7.2"]);
  execFileSync(python, ["tools/peers/export_actors.py", scratch], { stdio: "pipe" });
  const cases: Case[] = JSON.parse(readFileSync(join(scratch, "cases.json"), "utf8"));
  const { limits } = loadCell("nca-18650", 0.5, console.error);
  const worst_A = { torch: 0, runtime: 0, board: 0 };
  let read = 0;
  for (const { file, inputs, torch_A, runtime_A } of cases) {
    try {
      const actor = new Actor(loadPolicy(join(scratch, file), "charge"), limits);
      for (const [point, values] of inputs.entries()) {
        const observed = Object.fromEntries(CHARGE_OBSERVATIONS.map((key, at) => [key, values[at] ?? 0])) as Observed;
        const [own_A = Number.NaN] = evaluatePolicy(actor.policy, observed);
        const off = (ours_A: number, peer_A: number[]): number => Math.abs(ours_A - Math.max(peer_A[point] ?? 0, 0));
        worst_A.torch = Math.max(worst_A.torch, off(own_A, torch_A));
        worst_A.runtime = Math.max(worst_A.runtime, off(own_A, runtime_A));
        worst_A.board = Math.max(worst_A.board, off(actor.asked_uA(observed) / 1e6, runtime_A));
      }
      read++;
    } catch (error) {
      console.error(messageOf(error));
    }
  }
  const distance = (name: string, value_A: number, atMost: number) => ({
    name,
    value: 1e3 * value_A,
    unit: "mA",
    atMost,
  });
  return [
    { name: "Exports of PyTorch 2.15 that are read", value: read, unit: `of ${cases.length}`, atLeast: cases.length },
    distance("Floating point, furthest from PyTorch", worst_A.torch, 0.1),
    distance("Floating point, furthest from ONNX Runtime", worst_A.runtime, 0.1),
    distance("The board's fixed point, furthest from ONNX Runtime", worst_A.board, 10),
  ];
}
