// Writes rows until the disk fails or it is killed, and prints the number of each row once `append` has returned.
import { writeSync } from "node:fs";
import { LABEL } from "../../../host/formats/bdf.ts";
import { StorageError } from "../../../host/runs/files/append-file.ts";
import { RunFolder } from "../../../host/runs/run-folder.ts";
import { COMPLETE, DESCRIPTION } from "./sample-run.ts";

const [out, target] = process.argv.slice(2);
const run = RunFolder.create(out, DESCRIPTION);
const table = run.table("cell-1.bdf.csv", [LABEL.time_s, LABEL.voltage_V]);
try {
  for (let row = 0; row < 1e6; row++) {
    if (target === "events") run.event(row, "info", "one more");
    else table.append([row, 3.123456789]);
    writeSync(1, `${row}\n`);
  }
} catch (error) {
  if (!(error instanceof StorageError)) throw error;
  const fault = { name: "storage", message: error.message, at_s: 1, safe_at_s: 1 };
  run.finish({ ...COMPLETE, status: "faulted", fault });
  console.error(error.message);
}
