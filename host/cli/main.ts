#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import { BoardError, InputError, Interrupted } from "../common/errors.ts";
import { packageVersion } from "../common/package-path.ts";
import { addAnalyzeCommand } from "./analyze.ts";
import { addBalanceCommand } from "./balance.ts";
import { addBoardsCommand } from "./boards.ts";
import { addBuildCommand } from "./build.ts";
import { addCalibrateCommand } from "./calibrate.ts";
import { addCharacterizeCommand } from "./characterize.ts";
import { addConvertCommand } from "./convert.ts";
import { addCycleCommand } from "./cycle.ts";
import { addDashboardCommand } from "./dashboard.ts";
import { addDesignCommand } from "./design.ts";
import { addEisCommand } from "./eis.ts";
import { addEmulateCommand } from "./emulate.ts";
import { addFlashCommand } from "./flash.ts";
import { addIdentifyCommand } from "./identify.ts";
import { addImpedanceCommand } from "./impedance.ts";
import { addLabCommand } from "./lab.ts";
import { finishPublishing } from "./mqtt-options.ts";
import { addNewCommand } from "./new.ts";
import { addPublishCommand } from "./publish.ts";
import { addReportCommand } from "./report.ts";
import { addResumeCommand } from "./resume.ts";
import { addRunCommand } from "./run.ts";
import { addSimulateCommand } from "./simulate.ts";
import { addTestCommand } from "./test.ts";
import { addTrainCommand } from "./train.ts";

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
