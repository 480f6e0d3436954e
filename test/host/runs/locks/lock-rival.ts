// FOLDER TURNS: adds one to a count in the folder for each turn, slowly, under the lock. With no turns, holds it for ever.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Lock } from "../../../../host/runs/locks/lock.ts";

const [folder = "", turns = ""] = process.argv.slice(2);
for (let done = 0; done < Number(turns); ) {
  const lock = Lock.take(folder);
  if (!(lock instanceof Lock)) continue;
  const count = Number(readFileSync(join(folder, "count"), "utf8"));
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
  writeFileSync(join(folder, "count"), `${count + 1}`);
  lock.release();
  done++;
}
if (turns === "") {
  Lock.take(folder);
  console.log("held");
  process.stdin.resume();
}
