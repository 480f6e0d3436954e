// Where the broker is and how to log in. Only `address` may be shown: the rest holds secrets.
import { X509Certificate } from "node:crypto";
import { InputError } from "../common/errors.ts";
import { readText } from "../formats/text.ts";

export interface Broker {
  /** The URL without credentials. */
  address: string;
  protocol: "mqtt" | "mqtts";
  host: string;
  port: number;
  username?: string;
  password?: string;
  /** PEM. With it, no other authority is trusted. */
  ca?: string[];
}

const PORTS = { mqtt: 1883, mqtts: 8883 };
const LARGEST_FILE_MB = 1;

/** No message repeats the text, since a password may be anywhere in one that does not parse. */
function parseUrl(text: string): Broker {
  const refusal = (why: string): InputError =>
    new InputError(`--mqtt: ${why}. Write mqtt://HOST[:PORT], or mqtts://HOST[:PORT] for TLS.`);
  if (!/^mqtts?:\/\//i.test(text)) throw refusal("the address must start with mqtt:// or mqtts://");
  if (!URL.canParse(text)) throw refusal("this is not a URL");
  const url = new URL(text);
  if (url.pathname.length > 1 || url.search || url.hash) throw refusal("nothing may follow the port");
  if (!url.hostname || url.port === "0") throw refusal("the address has no host, or port 0");
  const protocol = url.protocol === "mqtts:" ? "mqtts" : "mqtt";
  const port = Number(url.port || PORTS[protocol]);
  const host = url.hostname.replace(/^\[|\]$/g, "");
  try {
    const [username, password] = [url.username, url.password].map((part) => decodeURIComponent(part) || undefined);
    return { address: `${protocol}://${url.hostname}:${port}`, protocol, host, port, username, password };
  } catch {
    throw refusal("a % in the user name or password must be written %25");
  }
}

function passwordFrom(env: NodeJS.ProcessEnv, warn: (message: string) => void): string | undefined {
  const file = env.CELLRIG_MQTT_PASSWORD_FILE;
  if (!file) return env.CELLRIG_MQTT_PASSWORD || undefined;
  if (env.CELLRIG_MQTT_PASSWORD) {
    throw new InputError("CELLRIG_MQTT_PASSWORD and CELLRIG_MQTT_PASSWORD_FILE are both set. Unset one.");
  }
  const [password, ...more] = readText(file, LARGEST_FILE_MB)
    .split("\n")
    .filter((line) => line.trim());
  if (!password || more.length > 0) throw new InputError(`${file}: it must hold the password alone, on one line.`);
  if (password !== password.trim()) warn(`${file}: the spaces around the password count as part of it.`);
  return password;
}

function readAuthorities(path: string): string[] {
  const blocks = readText(path, LARGEST_FILE_MB).match(/-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g);
  try {
    // Node would take any text here, and then blame the broker's certificate.
    if (blocks) return blocks.map((block) => new X509Certificate(block.replace(/\s*\n\s*/g, "\n")).toString());
  } catch {}
  throw new InputError(`${path}: this is not a certificate in PEM form. Give --mqtt-ca the CA's .pem or .crt file.`);
}

export function brokerFrom(
  url: string,
  caFile: string | undefined,
  env: NodeJS.ProcessEnv,
  warn: (message: string) => void,
): Broker {
  const broker = parseUrl(url.trim());
  if (broker.password) {
    warn("Other users of this computer can see a password in --mqtt. Put it in CELLRIG_MQTT_PASSWORD_FILE instead.");
  }
  broker.username ??= env.CELLRIG_MQTT_USERNAME || undefined;
  broker.password ??= passwordFrom(env, warn);
  if (broker.password && !broker.username) {
    throw new InputError("--mqtt: there is a password but no user. Set CELLRIG_MQTT_USERNAME, or write USER@HOST.");
  }
  if (broker.protocol === "mqtts") return { ...broker, ca: caFile === undefined ? undefined : readAuthorities(caFile) };
  if (caFile !== undefined) throw new InputError("--mqtt-ca is for TLS. Start the address with mqtts://, not mqtt://.");
  if (broker.password && !/^(localhost|127(\.\d+){3}|::1)$/.test(broker.host)) {
    warn(`The password goes to ${broker.address} unencrypted. Use mqtts:// if the broker offers it.`);
  }
  return broker;
}
