// The MQTT library loads only for --mqtt.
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

export function withBrokerOptions<C extends Command>(command: C, purpose: string, need?: "required"): C {
  const url = command.createOption("--mqtt <url>", `${purpose}: mqtt://HOST[:PORT], or mqtts:// for TLS`);
  return command
    .addOption(url.makeOptionMandatory(need === "required"))
    .option("--mqtt-ca <file>", "the certificate of the broker's private authority")
    .hook("preAction", () => {
      const flags = command.opts();
      const stray = Object.entries(DEPENDENTS).find(([key]) => flags[key] !== undefined);
      if (stray && flags.mqtt === undefined) throw new InputError(`${stray[1]} needs a broker. Add --mqtt URL.`);
    });
}

export function withBenchOptions<C extends Command>(command: C, need?: "required"): C {
  return withBrokerOptions(command, "publish to this broker", need)
    .option("--bench <name>", "this computer's name on the broker (default: its host name)")
    .option("--allow-remote-stop", "let anyone who can write to the broker stop a run");
}

/** Publishes every run that the command creates or resumes. */
export function withMqttOptions<C extends Command>(command: C): C {
  return withBenchOptions(command).hook("preAction", async () => {
    const flags = command.opts<MqttFlags>();
    if (flags.mqtt !== undefined) finish = (await import("../running/mqtt.ts")).publishOwnRuns(flags);
  });
}

/** To be called however the command ends. */
export const finishPublishing = async (): Promise<void> => finish?.();
