import { extname } from "node:path";
import { Law } from "../../../assembly/sdk/balance/layout.ts";
import { InputError, quoted } from "../../common/errors.ts";
import { peakToPeak, roundTo } from "../../common/numbers.ts";
import { percent } from "../../common/wording.ts";
import { type BalanceRequest, runBalance } from "../../experiments/balance/balance.ts";
import { runVoltageSteps } from "../../experiments/balance/voltage-steps.ts";
import { formatQuantity } from "../../formats/quantity.ts";
import { isSimulatedBoard } from "../../runner/simulated-boards.ts";
import { loadLaw } from "../../toolchain/law.ts";
import type { BalanceFlags } from "../commands/balance.ts";
import { Progress } from "../output/progress.ts";
import { parseChoice } from "../parse/choice.ts";
import { parseDuration, parseFraction, parsePositive, parseWithin } from "../parse/values.ts";
import { benchOptions, conclude } from "../running/drive.ts";

const LAWS = { proportional: Law.Proportional, fast: Law.Fast, consensus: Law.Consensus };
const MOST_LEVELS = 1000;

function parseLaw({ law = "fast", kernel }: BalanceFlags): BalanceRequest["law"] & { file?: string } {
  if (extname(law).toLowerCase() !== ".ts") {
    const name = parseChoice(law, "--law", "a law", Object.keys(LAWS) as (keyof typeof LAWS)[], "a .ts file");
    return { name, number: LAWS[name] };
  }
  if (kernel !== undefined)
    throw new InputError("--law with a file builds a kernel, so --kernel has no place. Give one of them.");
  return { name: law, number: Law.Fast, file: law };
}

function parseLink(text: string, branches: number): number {
  const [a = 0, b = 0] = /^\s*(\d{1,2})\s*[-–,]\s*(\d{1,2})\s*$/.exec(text)?.slice(1).map(Number) ?? [];
  const next = (branch: number): number => (branch >= 1 && branch <= branches ? (branch % branches) + 1 : -1);
  if (a !== b && next(a) === b) return a;
  if (a !== b && next(b) === a) return b;
  const remedy = branches > 1 ? `Give two neighbours, from 1-2 to ${branches}-1.` : "One branch has none.";
  throw new InputError(`--broken-link: ${quoted(text)} is not a link of the ring. ${remedy}`);
}

function refuseStray(flags: BalanceFlags, names: (keyof BalanceFlags)[], reason: string): void {
  const stray = names.find((name) => flags[name] !== undefined);
  if (stray)
    throw new InputError(
      `--${stray.replace(/[A-Z]/, (letter) => `-${letter.toLowerCase()}`)} ${reason}. Leave it out.`,
    );
}

/** Whether the options say how many branches there are. */
const isCounted = ({ cells, soc, cell = [] }: BalanceFlags): boolean => (cells ?? soc) !== undefined || cell.length > 1;

async function stepVoltage(flags: BalanceFlags, levels: string): Promise<void> {
  const others = ["power", "law", "untilSoc", "duration", "estimator", "delay", "brokenLink", "logPeriod"] as const;
  refuseStray(flags, [...others], "has no place beside --voltage");
  const levels_V = levels.split(",").map((text) => roundTo(parsePositive(text, "V", "--voltage"), 1000));
  if (levels_V.length > MOST_LEVELS || levels_V.some((level_V, index) => level_V === levels_V[index - 1])) {
    throw new InputError(`--voltage: give up to ${MOST_LEVELS} levels, each unlike the one before it.`);
  }
  const dwell_s = parseWithin(flags.dwell ?? "1s", "s", "--dwell", [0.1, 600], "from 100ms to 10min");
  const request = { levels_V, dwell_s, calibrationFile: flags.calibration };
  const outcome = await runVoltageSteps(
    await benchOptions(isCounted(flags) ? flags : { ...flags, cells: "1" }, "buck"),
    request,
  );
  await conclude(outcome, flags, () =>
    outcome.steps
      .map(({ voltage_V, settle_s, overshoot }) => {
        const settled = settle_s === null ? "never within 2 %" : `within 2 % in ${formatQuantity(settle_s, "s")}`;
        return `To ${formatQuantity(voltage_V, "V")}: ${settled}, overshoot ${percent(overshoot)}`;
      })
      .join("\n"),
  );
}

export async function balance(flags: BalanceFlags): Promise<void> {
  if (flags.voltage !== undefined) return stepVoltage(flags, flags.voltage);
  refuseStray(flags, ["dwell"], "is the time at each --voltage");
  const { file, ...law } = parseLaw(flags);
  if (!file && flags.kernel === undefined && law.number !== Law.Consensus) {
    refuseStray(flags, ["delay", "brokenLink"], `is for a law that sends messages, and ${law.name} sends none`);
  }
  const isExample = isSimulatedBoard(flags.board) && !isCounted(flags);
  const options = await benchOptions(isExample ? { ...flags, soc: "0.9,0.8,0.7,0.6" } : flags, "buck");
  const { untilSoc, duration, logPeriod } = flags;
  const progress = new Progress();
  const request: BalanceRequest = {
    power_W: parsePositive(flags.power ?? "4.5W", "W", "--power"),
    law,
    estimator: flags.estimator ?? "blend",
    until_soc: untilSoc === undefined ? undefined : parseFraction(untilSoc, "--until-soc"),
    duration_s: duration === undefined ? undefined : parseDuration(duration),
    delay_s: parseWithin(flags.delay ?? "200ms", "s", "--delay", [0, 60], "from 0 to 60s"),
    brokenLinks: (flags.brokenLink ?? []).map((text) => parseLink(text, options.cells.length)),
    row_s:
      logPeriod === undefined ? undefined : parseWithin(logPeriod, "s", "--log-period", [0.1, 30], "from 100ms to 30s"),
    calibrationFile: flags.calibration,
    onProgress: (done, left, label) => progress.update(done, left, label),
  };
  if (file) options.kernel = await loadLaw(file);
  const outcome = await runBalance(options, request).finally(() => progress.stop());

  await conclude(outcome, flags, () => {
    const { soc, branches, load_error } = outcome;
    if (soc.length === 0) return "";
    const cells = soc.map((each, index) => {
      const state = branches[index] === "live" ? "" : `, ${branches[index]?.replace("-", " ")}`;
      return `Cell ${index + 1} (${options.cells[index]?.name}): estimated SOC ${each.toFixed(4)}${state}`;
    });
    const spread = (100 * peakToPeak(soc)).toFixed(2);
    return [...cells, `Spread: ${spread} points. The load's power was held within ${percent(load_error)}.`].join("\n");
  });
}
