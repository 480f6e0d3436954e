import { mkdirSync, realpathSync } from "node:fs";
import { hostname } from "node:os";
import { InputError, quoted } from "../../common/errors.ts";
import { type Broker, brokerFrom } from "../../remote/broker.ts";
import { isName, nameFrom } from "../../remote/messages.ts";
import { Mirror } from "../../remote/mirror.ts";
import { Publisher, type PublisherOptions } from "../../remote/publisher.ts";
import { adviceFor } from "../../runs/files/append-file.ts";
import { liveRun, requestStop } from "../../runs/locks/live.ts";
import { ownFolders } from "../../runs/run-folder.ts";
import type { BrokerFlags, MqttFlags } from "../options/mqtt.ts";
import { warn } from "../output/print.ts";

/** At the end of a run: how long a silent broker is waited for, and how long a slow one. */
const PATIENCE_ms = 3000;
const LONGEST_FINISH_ms = 15_000;

const brokerOf = ({ mqtt = "", mqttCa }: BrokerFlags): Broker => brokerFrom(mqtt, mqttCa, process.env, warn);

export function startPublisher(
  flags: MqttFlags,
  options: Pick<PublisherOptions, "folders" | "fromStart" | "connectionWarning">,
): Publisher {
  const { bench = nameFrom(hostname()) } = flags;
  if (!isName(bench)) {
    throw new InputError(
      `--bench: ${quoted(bench)} cannot name a folder. Use up to 60 letters, digits, dots, dashes and underscores, as in ${quoted(nameFrom(bench))}.`,
    );
  }
  return new Publisher(brokerOf(flags), {
    ...options,
    bench,
    isLive: (folder) => liveRun(folder) !== undefined,
    stop: flags.allowRemoteStop && requestStop,
    warn,
  });
}

/** Returns what to call when the command has ended. */
export function publishOwnRuns(flags: MqttFlags): () => Promise<void> {
  const publisher = startPublisher(flags, {
    folders: () => ownFolders,
    connectionWarning: (problem) => warn(`${problem} The run does not wait for it.`),
  });
  return async () => {
    if (ownFolders.size === 0 && !publisher.connection.isUp) return publisher.close();
    const isSent = await publisher.finish(PATIENCE_ms, AbortSignal.timeout(LONGEST_FINISH_ms));
    if (ownFolders.size === 0 || (isSent && publisher.runs.unreadable.size === 0)) return;
    warn("Not all data reached the broker. They are in the run folder, and `cellrig publish` sends them.");
  };
}

/** Its folders are named by their real paths. */
export function startMirror(flags: BrokerFlags, runsFolder: string): Mirror {
  const broker = brokerOf(flags);
  try {
    mkdirSync(runsFolder, { recursive: true });
  } catch (error) {
    throw new InputError(`Cannot keep the benches' runs in ${runsFolder}: ${adviceFor(error, "name another folder")}`);
  }
  return new Mirror(broker, { root: realpathSync.native(runsFolder), warn });
}
