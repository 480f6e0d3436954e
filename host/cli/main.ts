#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import { BoardError, InputError, Interrupted } from "../common/errors.ts";
import { packageVersion } from "../common/package-path.ts";
import { addAnalyzeCommand } from "./commands/analyze.ts";
import { addBalanceCommand } from "./commands/balance.ts";
import { addBoardsCommand } from "./commands/boards.ts";
import { addBuildCommand } from "./commands/build.ts";
import { addCalibrateCommand } from "./commands/calibrate.ts";
import { addCharacterizeCommand } from "./commands/characterize.ts";
import { addConvertCommand } from "./commands/convert.ts";
import { addCycleCommand } from "./commands/cycle.ts";
import { addDashboardCommand } from "./commands/dashboard.ts";
import { addDesignCommand } from "./commands/design.ts";
import { addEisCommand } from "./commands/eis.ts";
import { addEmulateCommand } from "./commands/emulate.ts";
import { addFlashCommand } from "./commands/flash.ts";
import { addIdentifyCommand } from "./commands/identify.ts";
import { addImpedanceCommand } from "./commands/impedance.ts";
import { addLabCommand } from "./commands/lab.ts";
import { addNewCommand } from "./commands/new.ts";
import { addPublishCommand } from "./commands/publish.ts";
import { addReportCommand } from "./commands/report.ts";
import { addResumeCommand } from "./commands/resume.ts";
import { addRunCommand } from "./commands/run.ts";
import { addSimulateCommand } from "./commands/simulate.ts";
import { addTestCommand } from "./commands/test.ts";
import { addTrainCommand } from "./commands/train.ts";
import { finishPublishing } from "./options/mqtt.ts";

const program = new Command("cellrig")
  .description("Battery tests on a cheap board, or on a simulated one")
  .version(packageVersion())
  .exitOverride();

addEisCommand(program);
addCycleCommand(program);
addBalanceCommand(program);
addCharacterizeCommand(program);
addCalibrateCommand(program);
addRunCommand(program);
addNewCommand(program);
addTestCommand(program);
addBuildCommand(program);
addFlashCommand(program);
addBoardsCommand(program);
addEmulateCommand(program);
addReportCommand(program);
addImpedanceCommand(program);
addAnalyzeCommand(program);
addConvertCommand(program);
addSimulateCommand(program);
addIdentifyCommand(program);
addTrainCommand(program);
addDesignCommand(program);
addLabCommand(program);
addResumeCommand(program);
addDashboardCommand(program);
addPublishCommand(program);

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else if (error instanceof InputError || error instanceof BoardError) {
    console.error(`error: ${error.message}`);
    process.exitCode = error instanceof InputError ? 2 : 3;
  } else if (error instanceof Interrupted) {
    console.error("Interrupted before the test began.");
    process.exitCode = 130;
  } else {
    throw error;
  }
} finally {
  await finishPublishing();
}
