import type { Command } from "commander";
import type { NatsOptions } from "../cluster/transport/nats_options.ts";

/** What `addNatsFlags` puts among a command's options. */
export interface NatsFlags {
  nats?: string;
  natsToken?: string;
  natsUser?: string;
  natsPassword?: string;
  natsCreds?: string;
  natsCa?: string;
  natsCert?: string;
  natsKey?: string;
}

/** Adds --nats, described by `purpose`, and the flags of the login. */
export function addNatsFlags(command: Command, purpose: string): Command {
  return command
    .option("--nats <url>", purpose)
    .option("--nats-token <token>", "log in with a token (or NATS_TOKEN)")
    .option("--nats-user <name>", "log in as this user (or NATS_USER)")
    .option("--nats-password <password>", "the user's password (or NATS_PASSWORD)")
    .option("--nats-creds <file>", "log in with a credentials file (or NATS_CREDS)")
    .option("--nats-ca <file>", "use TLS and trust this authority (or NATS_CA)")
    .option("--nats-cert <file>", "client certificate for TLS (or NATS_CERT)")
    .option("--nats-key <file>", "key of the client certificate (or NATS_KEY)");
}

/** Nothing when no address was given. `fallbackUrl` serves commands that always need a server. */
export function natsOptions(flags: NatsFlags, fallbackUrl?: string): NatsOptions | undefined {
  const url = flags.nats ?? fallbackUrl;
  if (url === undefined) return undefined;
  return {
    url,
    token: flags.natsToken,
    user: flags.natsUser,
    password: flags.natsPassword,
    credentials: flags.natsCreds,
    tlsCa: flags.natsCa,
    tlsCert: flags.natsCert,
    tlsKey: flags.natsKey,
  };
}
