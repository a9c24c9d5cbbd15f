/** Where a NATS server is, and how to log in. What is left out comes from the environment. */
export interface NatsOptions {
  /** One address, or several with commas between. */
  url: string;
  /** NATS_TOKEN. */
  token?: string;
  /** NATS_USER. */
  user?: string;
  /** NATS_PASSWORD. */
  password?: string;
  /** Path of a credentials file; NATS_CREDS. */
  credentials?: string;
  /** Path of the certificate authority that signed the server's certificate; NATS_CA. */
  tlsCa?: string;
  /** Paths of a client certificate and its key; NATS_CERT and NATS_KEY. */
  tlsCert?: string;
  tlsKey?: string;
  /** For a server of our own, which the variables do not describe. */
  ignoreEnvironment?: boolean;
}

/** The environment variable behind each option; the names are those of the `nats` command. */
export const NATS_VARIABLES = {
  token: "NATS_TOKEN",
  user: "NATS_USER",
  password: "NATS_PASSWORD",
  credentials: "NATS_CREDS",
  tlsCa: "NATS_CA",
  tlsCert: "NATS_CERT",
  tlsKey: "NATS_KEY",
} as const;

/** The address without any token or password in it, fit for a log. */
export function publicUrl(url: string): string {
  return splitServers(url).map((server) => server.replace(/^([a-z]+:\/\/)?.*@/is, "$1")).join(",");
}

/** The addresses of a list. A comma inside a password splits nothing. */
export function splitServers(url: string): string[] {
  const separator = url.includes("@") ? /,\s*(?=[a-z]+:\/\/)/i : ",";
  return url.split(separator).map((server) => server.trim()).filter((server) => server !== "");
}
