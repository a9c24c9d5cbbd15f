import { InputError } from "../../errors.ts";
import type { Patience } from "./http.ts";
import { containerCredentials, containerUrl, webIdentityCredentials } from "./issuers.ts";
import { type Environment, readProfile } from "./settings.ts";

export interface Credentials {
  accessKeyId: string;
  secretAccessKey: string;
  sessionToken?: string;
  /** Milliseconds since 1970. */
  expires?: number;
  /** Where they came from, for messages. */
  origin: string;
}

const RENEWAL_MARGIN_MS = 5 * 60_000;

/** Holds the current credentials, and renews them before they expire. */
export class CredentialCache {
  #held?: Credentials;
  #renewAt = -Infinity;
  #renewal?: Promise<void>;

  constructor(private readonly environment: Environment, private readonly patience: Patience) {}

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
      this.#held = usable(await findCredentials(this.environment, this.patience));
    } catch (error) {
      // An issuer's outage does no harm while the old credentials last.
      if (Date.now() >= (this.#held?.expires ?? 0)) throw error;
    }
    const life = (this.#held?.expires ?? Infinity) - Date.now();
    this.#renewAt = Date.now() + Math.max(life - RENEWAL_MARGIN_MS, life / 2);
  }
}

/** Each source is asked only if the environment names it; instance metadata is never asked. */
async function findCredentials(
  environment: Environment,
  patience: Patience,
): Promise<Credentials | undefined> {
  const keys = (origin: string, get: (name: string) => string | undefined) => {
    const accessKeyId = get("AWS_ACCESS_KEY_ID");
    const secretAccessKey = get("AWS_SECRET_ACCESS_KEY");
    if (!accessKeyId && !secretAccessKey) return undefined;
    if (!accessKeyId || !secretAccessKey) {
      throw new InputError(`${origin}: set both AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY`);
    }
    return { accessKeyId, secretAccessKey, sessionToken: get("AWS_SESSION_TOKEN"), origin };
  };
  const fromVariables = keys("the AWS variables", (name) => environment[name]?.trim());
  if (fromVariables) return fromVariables;

  const profile = readProfile(environment);
  const setting = (name: string): string | undefined => profile.settings.get(name);
  const tokenFile = environment.AWS_WEB_IDENTITY_TOKEN_FILE || setting("web_identity_token_file");
  if (tokenFile) return await webIdentityCredentials(tokenFile, environment, profile, patience);

  const origin = `the AWS profile "${profile.name}"`;
  const fromProfile = keys(origin, (name) => setting(name.toLowerCase()));
  const indirect = ["role_arn", "sso_session", "sso_start_url", "credential_process"].find(setting);
  // A profile's own keys are not those of the role that it names.
  if (fromProfile && indirect !== "role_arn") return fromProfile;
  if (indirect) {
    throw new InputError(
      `${origin} uses ${indirect}, which Larmor does not follow; put its keys in the AWS ` +
        'variables with: eval "$(aws configure export-credentials --format env)"',
    );
  }

  const url = containerUrl(environment);
  return url === undefined ? undefined : await containerCredentials(url, environment, patience);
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
