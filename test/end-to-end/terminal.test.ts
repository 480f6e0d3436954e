// A run goes on, whatever becomes of whoever was reading it.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { CELLRIG, children, scratch, start } from "../cli.ts";
import { eventually, hasSocat } from "../pty.ts";

const STEP = "Discharge at 1 A for 2 seconds";
const [CTRL_S, CTRL_Q] = ["\x13", "\x11"];

test("with the reader of its progress gone", async () => {
  const { child, done } = start(["cycle", "--realtime", "--step", STEP, "--json"]);
  child.stderr.destroy();
  const { status, json } = await done;
  expect([status, json?.status]).toEqual([0, "complete"]);
});

test.skipIf(!hasSocat)("with its terminal stopped by Ctrl-S, where the result then follows the bar", async () => {
  const cwd = scratch();
  writeFileSync(join(cwd, "steps.txt"), STEP);
  writeFileSync(join(cwd, "run.sh"), 'exec "$NODE" "$CELLRIG" cycle steps.txt --realtime --out run');
  const env = { ...process.env, NODE: process.execPath, CELLRIG };
  const terminal = spawn("socat", ["STDIO", "EXEC:sh run.sh,pty,stderr,ixon=1"], { cwd, env });
  children.push(terminal);
  let screen = "";
  terminal.stdout.on("data", (data) => (screen += data));
  terminal.stdin.write(CTRL_S);
  await eventually(() => existsSync(join(cwd, "run", "report.html")));
  expect(screen).toBe("");
  terminal.stdin.write(CTRL_Q);
  await once(terminal, "close");
  expect(screen).toMatch(/% .* left[^%]*Simulated run complete[^%]*$/);
});
