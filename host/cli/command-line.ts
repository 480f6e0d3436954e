import { CommanderError } from "commander";
import { BoardError, InputError, Interrupted } from "../common/errors.ts";
import { EXIT_STATUS } from "./exit-status.ts";
import { finishPublishing } from "./options/mqtt.ts";
import { stopQueueing } from "./output/standard-error.ts";
import { createProgram } from "./program.ts";

/** Runs the words after "cellrig", and sets the exit status. Only a bug is thrown. */
export async function runCommandLine(words: string[]): Promise<void> {
  try {
    await createProgram()
      .parseAsync(words.length > 0 ? words : ["--help"], { from: "user" })
      .finally(stopQueueing);
  } catch (error) {
    if (error instanceof CommanderError) {
      if (error.exitCode !== 0) process.exitCode = EXIT_STATUS.badInput;
    } else if (error instanceof InputError || error instanceof BoardError) {
      console.error(`error: ${error.message}`);
      process.exitCode = error instanceof InputError ? EXIT_STATUS.badInput : EXIT_STATUS.faulted;
    } else if (error instanceof Interrupted) {
      console.error("Interrupted before the test began.");
      process.exitCode = EXIT_STATUS.interrupted;
    } else {
      throw error;
    }
  } finally {
    await finishPublishing();
  }
}
