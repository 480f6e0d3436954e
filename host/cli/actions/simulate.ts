import { InputError } from "../../common/errors.ts";
import { loadCell } from "../../experiments/load-cell.ts";
import { replay } from "../../experiments/simulate/replay.ts";
import { PROFILE_KEYS, STEP_KEYS } from "../../experiments/simulate/rows.ts";
import { simulateSteps } from "../../experiments/simulate/steps.ts";
import { readProtocol } from "../../formats/protocols/protocol.ts";
import { openModel } from "../../runner/model.ts";
import type { SimulateFlags } from "../commands/simulate.ts";
import { warn } from "../output/print.ts";
import { printCsv } from "../output/print-csv.ts";
import { parseRepeat, parseSocs, parseWithin } from "../parse/values.ts";

const parseAmbient = (text: string): number =>
  parseWithin(text, "degC", "--ambient", [-60, 150], "from -60 to 150 °C, or kelvins with a K");

export async function simulate(file: string | undefined, flags: SimulateFlags): Promise<void> {
  const { step: steps, profile, profileSign, columns } = flags;
  const [soc = 1] = parseSocs(flags.soc, 1);
  const ambient_degC = flags.ambient === undefined ? undefined : parseAmbient(flags.ambient);
  const repeat = parseRepeat(flags.repeat);
  const cell = loadCell(flags.cell, soc, warn);
  const protocol = readProtocol({ file, steps, profile, profileSign, columns, repeat }, cell.capacity_Ah, warn);
  const model = openModel(cell, soc, ambient_degC);
  const [only] = protocol.distinct;
  const rows = profile !== undefined && repeat === 1 && only?.mode === "profile" ? only.profile : undefined;
  if (flags.followCounter && !rows?.net_Ah)
    throw new InputError("--follow-counter needs a --profile that has a charge counter, run once. Leave it out.");
  if (rows) return printCsv(PROFILE_KEYS, replay(model, cell, rows, warn, flags.followCounter));
  return printCsv(STEP_KEYS, simulateSteps(model, cell, protocol.steps(), warn));
}
