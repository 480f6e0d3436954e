// `train design`, with networks small enough for its checkpoint and its policy to be kept as samples.
import { designTask } from "../../../host/experiments/design/learned.ts";
import { readCell } from "../../../host/formats/cells/cell.ts";
import { loadRig } from "../../../host/formats/rigs/rigs.ts";
import { Trainer } from "../../../host/learning/trainer.ts";
import { stored } from "./samples.ts";

export function smallTraining() {
  const cell = readCell(stored("cells/circuit.json"));
  const { environment, settings } = designTask(cell, loadRig(stored("rigs/linear.toml"), "linear"));
  const small = {
    actorLayers: [3],
    criticLayers: [3],
    steps: 300,
    replaySteps: 16,
    warmupSteps: 8,
    batch: 8,
    evaluations: 2,
  };
  const evaluate = () => 0;
  return { trainer: new Trainer({ environment, settings: { ...settings, ...small }, evaluate, seed: 1 }), cell };
}
