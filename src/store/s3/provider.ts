// AWS's own chain of credentials: profiles with roles, SSO or a process, web identities, containers
// and instance roles. It reads the variables of this process.

import { RunError } from "../../errors.ts";
import { quote } from "./http.ts";
import { type Environment, readProfile, regionOf } from "./settings.ts";
import type { Credentials } from "./sign.ts";

/** Deno fetches a library that is named by a variable only when it is needed. */
const PROVIDER = "@aws-sdk/credential-provider-node";

const NAMING_VARIABLES = [
  "AWS_WEB_IDENTITY_TOKEN_FILE",
  "AWS_CONTAINER_CREDENTIALS_RELATIVE_URI",
  "AWS_CONTAINER_CREDENTIALS_FULL_URI",
];
const NAMING_SETTINGS = [
  ...["role_arn", "sso_session", "sso_start_url", "credential_process", "web_identity_token_file"],
  "aws_access_key_id",
];

/** Undefined if nothing names a source and the machine has no role, so that requests go unsigned. */
export async function providedCredentials(
  environment: Environment,
): Promise<Credentials | undefined> {
  const { defaultProvider }: typeof import("@aws-sdk/credential-provider-node") = await import(
    PROVIDER
  );
  const profile = readProfile(environment);
  const named = NAMING_SETTINGS.some((name) => profile.settings.has(name))
    ? `the AWS profile "${profile.name}"`
    : NAMING_VARIABLES.find((name) => environment[name]);
  // The chain's last error says only that every link failed. Its log says why.
  const reasons: string[] = [];
  const debug = (line: unknown): void => {
    const reason = /^@smithy\/\S+ (?:->|\(!\)) (.*)/s.exec(String(line))?.[1];
    if (reason) reasons.push(reason);
  };
  const ignore = (): void => {};
  try {
    const { accessKeyId, secretAccessKey, sessionToken, expiration } = await defaultProvider({
      logger: { debug, info: ignore, warn: ignore, error: ignore },
      // Other tools renew keys in the AWS files.
      ignoreCache: true,
      roleSessionName: environment.AWS_ROLE_SESSION_NAME || "larmor",
      clientConfig: { region: regionOf(environment, profile) },
    })();
    const origin = named ?? "this machine's role";
    return { accessKeyId, secretAccessKey, sessionToken, expires: expiration?.getTime(), origin };
  } catch (error) {
    if (!named) return undefined;
    const isLast = /any providers/.test((error as Error).message);
    const reason = isLast
      ? reasons.find((text) => !IRRELEVANT.test(text)) ??
        "it gave none, so it is incomplete or grants no role"
      : (error as Error).message;
    const why = quote(reason, await tokens(environment));
    throw new RunError(
      `no credentials from ${named}: ${why}; mend that, or set AWS_ACCESS_KEY_ID and ` +
        "AWS_SECRET_ACCESS_KEY",
    );
  }
}

/** What the links of the chain say when they are not the one in use. */
const IRRELEVANT =
  /skipping|environment variable credentials|not resolve credentials using profile|did not contain credential_process|could not be found in shared|configuration not specified|any providers|access disabled/i;

/** A service may repeat the token that it refuses. */
async function tokens(environment: Environment): Promise<(string | undefined)[]> {
  const files = [
    environment.AWS_WEB_IDENTITY_TOKEN_FILE,
    environment.AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE,
  ].map((path) => path && Deno.readTextFile(path).then((text) => text.trim(), () => undefined));
  return [environment.AWS_CONTAINER_AUTHORIZATION_TOKEN, ...await Promise.all(files)];
}
