import { InputError, RunError } from "../../errors.ts";
import { providedCredentials } from "./provider.ts";
import type { Environment } from "./settings.ts";
import type { Credentials } from "./sign.ts";

const RENEWAL_MARGIN_MS = 5 * 60_000;

/** Holds the current credentials, and renews them before they expire. */
export class CredentialCache {
  #held?: Credentials;
  #renewAt = -Infinity;
  #renewal?: Promise<void>;

  constructor(private readonly environment: Environment) {}

  /** Undefined where none are set up, so that requests go unsigned. */
  async current(): Promise<Credentials | undefined> {
    if (Date.now() >= this.#renewAt) {
      await (this.#renewal ??= this.#renew().finally(() => this.#renewal = undefined));
    }
    return this.#held;
  }

  /** The server called these expired, whatever this machine's clock says. */
  discard(credentials: Credentials): void {
    if (credentials !== this.#held) return;
    this.#held = undefined;
    this.#renewAt = -Infinity;
  }

  async #renew(): Promise<void> {
    try {
      const found = fromVariables(this.environment) ?? await providedCredentials(this.environment);
      if (!found && this.#held) {
        throw new RunError(`${this.#held.origin} gives no credentials any more`);
      }
      this.#held = usable(found);
    } catch (error) {
      // An issuer's outage does no harm while the old credentials last.
      if (Date.now() >= (this.#held?.expires ?? 0)) throw error;
    }
    const life = (this.#held?.expires ?? Infinity) - Date.now();
    this.#renewAt = Date.now() + Math.max(life - RENEWAL_MARGIN_MS, life / 2);
  }
}

/** These come before a profile, as in AWS's command line, and need no library. */
function fromVariables(environment: Environment): Credentials | undefined {
  const origin = "the AWS variables";
  const [accessKeyId, secretAccessKey, sessionToken] = [
    environment.AWS_ACCESS_KEY_ID?.trim(),
    environment.AWS_SECRET_ACCESS_KEY?.trim(),
    environment.AWS_SESSION_TOKEN?.trim(),
  ];
  if (!accessKeyId && !secretAccessKey) return undefined;
  if (accessKeyId && secretAccessKey) return { accessKeyId, secretAccessKey, sessionToken, origin };
  throw new InputError(`${origin}: set both AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY`);
}

/** The runtime would quote a value that cannot go in a header. */
function usable(credentials: Credentials | undefined): Credentials | undefined {
  if (!credentials) return undefined;
  const { accessKeyId, sessionToken = "", origin } = credentials;
  if (/^[!-~]+$/.test(accessKeyId + sessionToken)) return credentials;
  throw new InputError(
    `${origin}: the access key or session token holds a space, a line break or a character ` +
      "outside ASCII; copy it again",
  );
}
