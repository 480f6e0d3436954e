import { join } from "node:path";
import { expect, test } from "vitest";
import { children, scratch, start } from "../../cli.ts";
import { hasMosquitto } from "../../mosquitto.ts";
import { isCopied, mirrorOf, newRun, ownBroker, rows, until } from "../remote/benches.ts";

test.skipIf(!hasMosquitto)("--watch (needs mosquitto) follows a run that starts later, and its new rows", async () => {
  const [broker, folder] = [await ownBroker(), scratch()];
  const { copy } = await mirrorOf(broker);
  const { child, output, done } = start([
    "publish",
    folder,
    "--watch",
    "--mqtt",
    broker.url,
    "--bench",
    "north",
    "--json",
  ]);
  children.push(child);
  await until(() => output.stderr.includes("Publishing"));
  const run = newRun("shelf-1", 3, folder);
  await until(() => isCopied(run.folder, copy));
  run.append(rows(3, 5));
  await until(() => isCopied(run.folder, copy));
  child.kill("SIGINT");
  expect(await done).toMatchObject({ status: 130, json: { bench: "north", runs: [{ run: join(folder, "shelf-1") }] } });
});
