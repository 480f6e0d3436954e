// Every command, under the headings of `cellrig --help`. All this loads at start-up, so it only declares.
import { packagePath, packageVersion } from "../common/package-path.ts";
import { CellrigCommand } from "./command.ts";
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

const GROUPS = {
  "Test a cell:": [addEisCommand, addCycleCommand, addBalanceCommand, addCharacterizeCommand, addCalibrateCommand],
  "Work with data:": [addAnalyzeCommand, addImpedanceCommand, addConvertCommand, addReportCommand],
  "Model a cell:": [addSimulateCommand, addIdentifyCommand, addDesignCommand, addTrainCommand],
  "Write a kernel:": [addNewCommand, addTestCommand, addRunCommand, addBuildCommand, addFlashCommand],
  "Run a lab:": [
    addBoardsCommand,
    addEmulateCommand,
    addLabCommand,
    addResumeCommand,
    addDashboardCommand,
    addPublishCommand,
  ],
};

const START = `
Start with a sweep. It needs no hardware: a board is simulated until --board
names a real one. \`cellrig help COMMAND\` has a command's options and examples.`;

/** Its `parseAsync` never ends the process: it throws an InputError, or a CommanderError once it has printed help. */
export function createProgram(): CellrigCommand {
  const program = new CellrigCommand("cellrig")
    .description("Battery tests on a cheap board, or on a simulated one")
    .usage("<command> [options]")
    .version(packageVersion(), "-V, --version", "print the version")
    .helpOption("-h, --help", "print this help")
    .helpCommand(false)
    .enablePositionalOptions()
    .exitOverride();
  for (const [heading, commands] of Object.entries(GROUPS)) {
    program.commandsGroup(heading);
    for (const add of commands) add(program);
  }
  return program
    .addHelpText("after", START)
    .examples("cellrig eis --from 10Hz --out sweep", "cellrig analyze sweep")
    .addHelpText("after", () => `\nThe manual starts at ${packagePath("README.md")}`);
}
