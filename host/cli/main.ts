#!/usr/bin/env node
import { runCommandLine } from "./command-line.ts";
import { EXIT_STATUS } from "./exit-status.ts";

// Without a listener, `console.log` loses a result in silence. A reader that leaves, as `head` does, is no fault.
process.stdout.on("error", ({ code, message }: NodeJS.ErrnoException) => {
  if (code === "EPIPE") return;
  console.error(`error: Standard output cannot be written (${message}). Is the disk full?`);
  process.exitCode = EXIT_STATUS.faulted;
});

// A run matters more than whoever was reading its progress.
process.stderr.on("error", () => {});

await runCommandLine(process.argv.slice(2));
