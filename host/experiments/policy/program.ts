// A policy as something to run: its checks, and the one step that carries it to the board.

import { Order } from "../../../assembly/sdk/cycler/codes.ts";
import { NETWORK_AT, Setting } from "../../../assembly/sdk/policy/program.ts";
import { InputError, quoted } from "../../common/errors.ts";
import type { Cell } from "../../formats/cells/cell.ts";
import { calibratedOf, ceilingsOf, chargeLimits } from "../../formats/policies/charge-limits.ts";
import type { ChargePolicy } from "../../formats/policies/policy.ts";
import { formatDuration, formatQuantity } from "../../formats/quantity.ts";
import type { LinearCalibration } from "../../formats/rigs/linear-calibration.ts";
import type { LinearRig } from "../../formats/rigs/linear-rig.ts";
import type { Kernel } from "../../toolchain/kernel.ts";
import type { BenchOptions } from "../bench.ts";
import { externalStep } from "../cycle/follower.ts";
import { hasField } from "../kernel-values.ts";
import { AH_PER_COUNT, type BoardStep } from "../linear/cycler.ts";
import { FRAME_S, framesOf, isWholeFrames } from "../linear/scales.ts";
import { linearRow } from "../linear/setup.ts";
import type { Session } from "../session.ts";
import { Actor, sampleObservations, sizeProblem } from "./actor.ts";
import { toWord } from "./fixed-point.ts";
import { thermalSettings } from "./governor.ts";

/** Plain data, so that a run can store it. */
export interface PolicyProgram {
  name: string;
  policy: ChargePolicy;
  governed: boolean;
}

/** At an arming. */
export interface PolicyStart {
  soc: number;
  calibration: LinearCalibration | null;
}

const TOLERANCE_A = 0.01;
const CHECKED_SAMPLES = 512;
const SHORTEST_ACTION_S = 0.1;
const LONGEST_ACTION_S = 3600;

export const isPolicyKernel = ({ manifest }: Kernel): boolean => hasField(manifest.telemetry, "temperature_frames");

function checkPeriod({ name, policy: { period_s } }: PolicyProgram, actor: Actor): void {
  const shortest_s = Math.max(SHORTEST_ACTION_S, actor.frames * FRAME_S);
  const whole = isWholeFrames(period_s);
  if (whole && period_s >= shortest_s - 1e-9 && period_s <= LONGEST_ACTION_S) return;
  throw new InputError(
    `--policy: the board cannot run ${name} every ${period_s} s. Give a --period that is a multiple of 5ms, from ${formatDuration(shortest_s)} for this network to 1h.`,
  );
}

/** Refuses what no board could run, and warns of what may disappoint. */
export function checkPolicy({ rig, cells, kernel, warn }: BenchOptions<LinearRig>, program: PolicyProgram): void {
  const { name, policy } = program;
  const cell = cells[0] as Cell;
  if (!isPolicyKernel(kernel))
    throw new InputError(`--kernel: ${kernel.name} cannot run a policy. Leave --kernel out.`);
  const problem = sizeProblem(policy);
  if (problem) {
    throw new InputError(
      `--policy: ${name} ${problem}: enough for two hidden layers of 77. Train a smaller network, or run this one on the computer with --controller.`,
    );
  }
  const actor = new Actor(policy, cell.limits);
  checkPeriod(program, actor);
  const limits = chargeLimits(policy, cell, rig);
  if (ceilingsOf(limits, cell, rig, calibratedOf(null)).max_charge_A <= 0) {
    throw new InputError(
      `--policy: a limit of ${formatQuantity(limits.max_charge_A, "A")} is within the ripple of the rig ${rig.name}, so no current is safe. Check limits.max_charge_A of the cell and the policy, or use larger shunts.`,
    );
  }
  const error_A = actor.worstError_A(sampleObservations(cell.limits, CHECKED_SAMPLES, 2));
  if (!(error_A <= TOLERANCE_A)) {
    warn(
      `--policy: in the board's fixed point, ${name} is up to ${formatQuantity(error_A, "A")} from its floating-point value, which is more than 10 mA. Train it with scaled inputs and smaller weights.`,
    );
  }
  if (policy.cell !== undefined && policy.cell !== cell.name) {
    warn(
      `--policy: ${name} was trained on the cell ${quoted(policy.cell)}, and this is ${quoted(cell.name)}. The tighter of their limits hold, but it may charge slowly. \`cellrig train charge --cell\` trains one for it.`,
    );
  }
}

/** A policy only charges, so it could never come down to its end. */
export function checkPolicyStart(start_soc: number, until_soc: number | undefined): void {
  if (until_soc === undefined || start_soc < until_soc) return;
  throw new InputError(
    `--policy: the cell is at an SOC of ${start_soc.toFixed(3)}, and the charge would end at ${until_soc}. Discharge it first (a simulated one takes --soc), or raise --until-soc.`,
  );
}

function* wordsAsHolds(words: number[]): NonNullable<BoardStep["holds"]> {
  for (let at = 0; at < words.length; at += 2) yield { value: words[at] ?? 0, frames: (words[at + 1] ?? 0) >>> 0 };
}

/** `session` has read the rig at rest, and is not yet armed. */
export function policyStep(
  { policy, governed }: PolicyProgram,
  actor: Actor,
  session: Session<LinearRig>,
  { soc, calibration }: PolicyStart,
): BoardStep {
  const { rig, cells } = session.bench.options;
  const cell = cells[0] as Cell;
  const { surface_degC, ambient_degC } = linearRow(session.reading.values);
  const limits = chargeLimits(policy, cell, rig);
  const ceilings = ceilingsOf(limits, cell, rig, calibratedOf(calibration));
  const settings: [Setting, number][] = [
    [Setting.Words, NETWORK_AT + actor.words.length],
    [Setting.Layers, actor.layerCount],
    [Setting.PeriodFrames, framesOf(policy.period_s)],
    [Setting.Least_uA, 1e6 * policy.actions[0].low],
    [Setting.Most_uA, 1e6 * policy.actions[0].high],
    [Setting.StartSoc_ppm, 1e6 * soc],
    [Setting.SocPerCharge_ppm_q24, (1e6 * 2 ** 40 * AH_PER_COUNT) / cell.capacity_Ah],
    [Setting.StartSurface, 1e6 * surface_degC],
    [Setting.StartAmbient, 1e6 * ambient_degC],
    [Setting.ThermocoupleOffset, 1e6 * (calibration?.thermocouple_offset_degC ?? 0)],
    [Setting.Governed, Number(governed)],
    [Setting.Limit_uA, 1e6 * limits.max_charge_A],
    [Setting.Ceiling_uA, 1e6 * ceilings.max_charge_A],
    [Setting.Ceiling_uV, 1e6 * ceilings.max_V],
    [Setting.CeilingSurface, 1e6 * ceilings.max_degC],
    ...thermalSettings(cell, rig, surface_degC - ambient_degC),
  ];
  const words: number[] = [];
  for (const [setting, value] of settings) words[setting] = toWord(value);
  const rows = externalStep(cell, policy.period_s).rows.filter(({ kind }) => kind !== Order.Period);
  const highest_A = Math.min(policy.actions[0].high, governed ? limits.max_charge_A : Infinity);
  return { rows, holds: wordsAsHolds([...words, ...actor.words]), highest_A };
}
