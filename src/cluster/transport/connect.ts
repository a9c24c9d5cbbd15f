import {
  type Authenticator,
  AuthorizationError,
  type ConnectionOptions,
  credsAuthenticator,
  type NatsConnection,
} from "@nats-io/transport-node";
import { InputError, RunError } from "../../errors.ts";
import { NATS_VARIABLES, type NatsOptions, publicUrl, splitServers } from "./nats_options.ts";
import { connect } from "./guarded_sockets.ts";
import { messageOf, pause, within } from "../waiting.ts";

export interface ConnectOptions {
  /** How long to keep trying a server that is not up yet; 0 by default. */
  waitSeconds?: number;
  signal?: AbortSignal;
  /** Told once, if the first try fails. */
  onWaiting?(cause: string): void;
}

/** Connects to one of the servers. After a loss the connection reconnects until closed. */
export async function connectNats(
  options: NatsOptions,
  { waitSeconds = 0, signal, onWaiting }: ConnectOptions = {},
): Promise<NatsConnection> {
  const settings = await connectionSettings(options);
  const where = `the NATS server at ${publicUrl(options.url)}`;
  const deadline = performance.now() + 1000 * waitSeconds;
  let connection: NatsConnection | undefined;
  for (let attempt = 0; !connection; attempt++) {
    signal?.throwIfAborted();
    try {
      connection = await connect(settings);
    } catch (error) {
      const failure = explain(error, where, settings);
      if (failure instanceof InputError || performance.now() >= deadline) throw failure;
      if (attempt === 0) onWaiting?.(failure.message);
      await pause(250, signal);
    }
  }
  const { version = "0.0" } = connection.info ?? {};
  const [major, minor] = version.split(".").map(Number);
  if (major > 2 || (major === 2 && minor >= 9)) return connection;
  await disconnect(connection);
  throw new InputError(`${where} is version ${version}; Larmor needs 2.9 or later`);
}

/** The library's `close` waits until all is sent, which a cut cable never allows. */
export async function disconnect(connection: NatsConnection): Promise<void> {
  await within(2000, connection.close());
}

/** Waits for a server that is not up yet, and says so. Gives nothing if the signal aborts. */
export async function connectPatiently(
  options: NatsOptions,
  waitSeconds: number,
  signal: AbortSignal,
  log: (text: string) => void,
): Promise<NatsConnection | undefined> {
  const onWaiting = (cause: string): void => log(`${cause}. Trying for ${waitSeconds} s`);
  try {
    return await connectNats(options, { waitSeconds, signal, onWaiting });
  } catch (error) {
    if (signal.aborted) return undefined;
    throw error;
  }
}

function explain(error: unknown, where: string, { tls }: ConnectionOptions): Error {
  if (error instanceof AuthorizationError) {
    return new InputError(
      `${where} refused the credentials; give the right ones with --nats-token, --nats-user and ` +
        "--nats-password, or --nats-creds (or NATS_TOKEN, NATS_USER and NATS_PASSWORD, NATS_CREDS)",
    );
  }
  const cause = messageOf(error);
  // The library takes a server that turns down our certificate for one that does not answer.
  const also = tls && cause === "timeout" ? " and accepts the client certificate, --nats-cert" : "";
  return /certificate|\btls\b/i.test(cause)
    ? new InputError(
      `TLS to ${where} failed: ${cause}; check --nats-ca, --nats-cert and --nats-key`,
    )
    : new RunError(
      `cannot reach ${where}: ${cause}; check the address, and that the server runs${also}`,
    );
}

export async function connectionSettings(options: NatsOptions): Promise<ConnectionOptions> {
  const urls = splitServers(options.url).map((server) => parseServer(server));
  if (urls.length === 0) throw new InputError("--nats needs an address such as nats://host:4222");
  const login = { ...options.ignoreEnvironment ? {} : fromEnvironment(), ...fromUrl(urls[0]) };
  const setting = (key: keyof typeof NATS_VARIABLES): string | undefined =>
    options[key] ?? login[key];
  const file = (key: keyof typeof NATS_VARIABLES): Promise<string | undefined> =>
    readSetting(setting(key));
  const [credentials, ca, cert, key] = await Promise.all(
    [file("credentials"), file("tlsCa"), file("tlsCert"), file("tlsKey")],
  );
  const secure = ca || cert || urls.some(({ protocol }) => protocol === "tls:");
  // Without `host`, the library holds the certificate of a numeric address to "localhost".
  const tls = { ca, cert, key, host: urls[0].hostname.replace(/^\[|\]$/g, "") };
  return {
    name: "larmor",
    servers: urls.map(({ host }) => host),
    token: setting("user") ? undefined : setting("token"),
    user: setting("user"),
    pass: setting("password"),
    authenticator: credentials === undefined
      ? undefined
      : authenticatorOf(credentials, setting("credentials")),
    tls: secure ? tls : undefined,
    timeout: 10_000,
    maxReconnectAttempts: -1,
    reconnectTimeWait: 200,
    // A cut cable closes no socket, so only missed pings reveal it.
    pingInterval: 4000,
    maxPingOut: 3,
    noAsyncTraces: true,
  };
}

function authenticatorOf(text: string, path?: string): Authenticator {
  const authenticate = credsAuthenticator(
    new TextEncoder().encode(`${text.replaceAll("\r", "")}\n`),
  );
  try {
    authenticate("trial");
  } catch {
    throw new InputError(`${path} is not a NATS credentials file, with a user's JWT and seed`);
  }
  return authenticate;
}

function parseServer(server: string): URL {
  const url = URL.parse(server.includes("://") ? server : `nats://${server}`);
  if (url?.hostname && ["nats:", "tls:"].includes(url.protocol)) return url;
  throw new InputError(
    `"${publicUrl(server)}" is not a NATS address; write nats://host:4222 or tls://host:4222`,
  );
}

function fromEnvironment(): Partial<NatsOptions> {
  const entries = Object.entries(NATS_VARIABLES).map(([key, name]) => [key, Deno.env.get(name)]);
  return Object.fromEntries(entries.filter(([, value]) => value));
}

function fromUrl({ username, password }: URL): Partial<NatsOptions> {
  if (!username) return {};
  return password
    ? { user: unescapeLogin(username), password: unescapeLogin(password) }
    : { token: unescapeLogin(username) };
}

function unescapeLogin(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

async function readSetting(path: string | undefined): Promise<string | undefined> {
  try {
    return path === undefined ? undefined : await Deno.readTextFile(path);
  } catch (error) {
    throw new InputError(`cannot read a file of the NATS login: ${messageOf(error)}`);
  }
}
