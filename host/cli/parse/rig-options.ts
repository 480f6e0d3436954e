// From the options that describe a rig and its cells to their values.

import { existsSync, readdirSync } from "node:fs";
import { InputError, quoted } from "../../common/errors.ts";
import { packagePath } from "../../common/package-path.ts";
import { type BenchOptions, boardKind } from "../../experiments/bench.ts";
import { loadCell } from "../../experiments/load-cell.ts";
import { factsOf } from "../../experiments/rig-kinds.ts";
import { loadRig, type Rig, type RigKind, type RigOf } from "../../formats/rigs/rigs.ts";
import { BEAGLEBONE } from "../../link/beaglebone/system.ts";
import { isBoardId } from "../../link/find-board.ts";
import { isComPort } from "../../link/ports.ts";
import { isSimulatedBoard, SIMULATED_BOARDS } from "../../runner/simulated-boards.ts";
import { loadKernel, warnOfNamesake } from "../../toolchain/kernel.ts";
import type { RigFlags } from "../options/board.ts";
import { notAChoice } from "./choice.ts";
import { parseInjection, parseInteger, parseSeed, parseSocs } from "./values.ts";

type RigOptions<R extends Rig> = Pick<BenchOptions<R>, "rig" | "cells" | "socs" | "seed" | "injections" | "kernel">;

/** Refuses a word that names nothing. A path is left for the port to explain. */
export function checkBoardName(name: string): void {
  if (name === BEAGLEBONE) return;
  if (isSimulatedBoard(name) || isBoardId(name) || isComPort(name) || /[\\/]/.test(name) || existsSync(name)) return;
  const names = [...Object.keys(SIMULATED_BOARDS), BEAGLEBONE];
  throw notAChoice(name, "--board", "a board", names, "a serial port", "an id that `cellrig boards` lists");
}

/** The built-in rig of a kind, in the board's own version if there is one, such as boost-pico. */
async function defaultRig(kind: RigKind, board: string): Promise<string> {
  const versions = readdirSync(packagePath("boards", "rigs")).filter((file) => file.startsWith(`${kind}-`));
  // With none to choose from, the board need not be there yet.
  if (versions.length === 0) return kind;
  const own = `${kind}-${await boardKind(board)}`;
  return versions.includes(`${own}.toml`) ? own : kind;
}

/** `kinds` are the rigs that the command can use, its default first; with none, it can use any. */
export async function rigOptions<Kind extends RigKind = RigKind>(
  flags: RigFlags,
  warn: (message: string) => void,
  ...kinds: Kind[]
): Promise<RigOptions<RigOf<Kind>>> {
  const rig = loadRig(flags.rig ?? (await defaultRig(kinds[0] ?? "boost", flags.board)), ...kinds);
  const facts = factsOf(rig);
  const names = flags.cell ?? facts.cells;
  // On a rig that has several cells by default, each SOC stands for one. A lone "0,8" has a decimal comma.
  const socCount = facts.cells.length > 1 ? flags.soc?.replace(/^0,(\d+)$/, "0.$1").split(",").length : undefined;
  const implied = flags.cell && flags.cell.length > 1 ? flags.cell.length : (socCount ?? facts.cells.length);
  if (flags.cells === undefined && implied > facts.mostCells) {
    const option = implied === flags.cell?.length ? "--cell" : "--soc";
    throw new InputError(`${option} is given for ${implied} cells, and the rig takes ${facts.mostCells}. Give fewer.`);
  }
  const count = parseInteger(flags.cells ?? `${implied}`, "--cells", 1, facts.mostCells);
  if (flags.cell && names.length !== 1 && names.length !== count) {
    throw new InputError(
      `--cell is given ${names.length} times for ${count} cells. Give it once, or once for each cell.`,
    );
  }
  const socs = parseSocs(flags.soc ?? "0.8", count);
  const cells = socs.map((soc, index) => loadCell(names[index % names.length] ?? "", soc, warn));
  const porous = cells.find((cell) => cell.dfn);
  if (porous && rig.kind !== "linear" && isSimulatedBoard(flags.board)) {
    warn(
      `--cell: ${quoted(porous.name)} is a DFN, which only the linear rig runs. The ${rig.kind} rig uses its equivalent circuit at half charge.`,
    );
  }
  if (flags.kernel !== undefined) warnOfNamesake(flags.kernel, warn);
  return {
    rig,
    cells,
    socs,
    seed: parseSeed(flags.seed),
    injections: (flags.inject ?? []).map((text) => parseInjection(text, rig.kind)),
    kernel: await loadKernel(flags.kernel ?? facts.kernel),
  };
}
