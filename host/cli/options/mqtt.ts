// This file loads at start-up, so it only declares. The MQTT library loads only for --mqtt.
import type { Command } from "commander";
import { InputError } from "../../common/errors.ts";

export interface BrokerFlags {
  mqtt?: string;
  mqttCa?: string;
}

export interface MqttFlags extends BrokerFlags {
  bench?: string;
  allowRemoteStop?: true;
}

const DEPENDENTS = { mqttCa: "--mqtt-ca", bench: "--bench", allowRemoteStop: "--allow-remote-stop" } as const;

let finish: (() => Promise<void>) | undefined;

export function withBrokerOptions(command: Command, purpose = "also show every bench on this broker"): Command {
  return command
    .option("--mqtt <url>", `${purpose}: mqtt://HOST[:PORT], or mqtts:// for TLS`)
    .option("--mqtt-ca <file>", "the certificate of the broker's private authority")
    .hook("preAction", () => {
      const flags = command.opts();
      const stray = Object.entries(DEPENDENTS).find(([key]) => flags[key] !== undefined);
      if (stray && flags.mqtt === undefined) throw new InputError(`${stray[1]} needs a broker. Add --mqtt URL.`);
    });
}

export function withBenchOptions(command: Command): Command {
  return withBrokerOptions(command, "publish to this broker")
    .option("--bench <name>", "this computer's name on the broker (default: its host name)")
    .option("--allow-remote-stop", "let anyone who can write to the broker stop a run");
}

/** Publishes every run that the command creates or resumes. */
export function withMqttOptions(command: Command): Command {
  return withBenchOptions(command).hook("preAction", async () => {
    const flags = command.opts<MqttFlags>();
    if (flags.mqtt !== undefined) finish = (await import("../running/mqtt.ts")).publishOwnRuns(flags);
  });
}

/** To be called however the command ends. */
export const finishPublishing = async (): Promise<void> => finish?.();
