import { loadRig } from "../../host/formats/rigs/rigs.ts";
import { wireBoost } from "../../host/runner/pico/boost-circuit.ts";
import { PicoMachine } from "../../host/runner/pico/machine.ts";
import { ID, watchedBoard } from "./watched-board.ts";

export const emulatedPico = (uf2: Uint8Array) =>
  watchedBoard(
    { rig: loadRig("boost-pico", "boost") },
    (plant) => new PicoMachine(uf2, ID, plant, (chip, events) => wireBoost(plant, chip, events)),
  );
