// The services that hand a batch job short-lived credentials.

import { InputError, RunError } from "../../errors.ts";
import { decodeJson } from "../backend.ts";
import type { Credentials } from "./credentials.ts";
import {
  backOff,
  exchange,
  FIRST_CONTACT_ATTEMPTS,
  type HttpRequest,
  isTransient,
  NoReply,
  type Patience,
  quote,
  type Reply,
} from "./http.ts";
import {
  amazonHost,
  customEndpoint,
  type Environment,
  type Profile,
  regionOf,
} from "./settings.ts";
import { readXml, textOf } from "./xml.ts";

const ECS_AGENT = "169.254.170.2";
const AGENT_HOSTS = [ECS_AGENT, "169.254.170.23", "[fd00:ec2::23]", "localhost", "[::1]"];

/** The address of the ECS or EKS agent, if the environment names one. */
export function containerUrl(environment: Environment): string | undefined {
  const path = environment.AWS_CONTAINER_CREDENTIALS_RELATIVE_URI;
  if (path) return `http://${ECS_AGENT}/${path.replace(/^\//, "")}`;
  const full = environment.AWS_CONTAINER_CREDENTIALS_FULL_URI;
  if (!full) return undefined;
  const { protocol, hostname = "" } = URL.parse(full) ?? {};
  const local = AGENT_HOSTS.includes(hostname) || /^127(\.\d+){3}$/.test(hostname);
  if (protocol === "https:" || (protocol === "http:" && local)) return full;
  throw new InputError(
    "AWS_CONTAINER_CREDENTIALS_FULL_URI must be an https:// address, or an http:// address of " +
      "this machine or its container agent",
  );
}

export async function containerCredentials(
  url: string,
  environment: Environment,
  patience: Patience,
): Promise<Credentials> {
  const origin = "the container's credential service";
  const tokenFile = environment.AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE;
  const token = tokenFile
    ? await readToken(tokenFile)
    : environment.AWS_CONTAINER_AUTHORIZATION_TOKEN?.trim();
  const headers = token ? { authorization: token } : undefined;
  const { status, body } = await ask(origin, url, { method: "GET", headers }, patience);
  if (status !== 200) {
    throw new RunError(`${origin} answered ${status}; check that the job has a role`);
  }
  const fields = decodeJson<Record<string, unknown>>(body) ?? {};
  return issued(origin, (name) => `${fields[name === "SessionToken" ? "Token" : name] ?? ""}`);
}

/** Trades the job's identity token for a role, by STS's AssumeRoleWithWebIdentity. */
export async function webIdentityCredentials(
  tokenFile: string,
  environment: Environment,
  profile: Profile,
  patience: Patience,
): Promise<Credentials> {
  const role = environment.AWS_ROLE_ARN || profile.settings.get("role_arn");
  if (!role) throw new InputError("AWS_WEB_IDENTITY_TOKEN_FILE needs a role; set AWS_ROLE_ARN");
  const origin = `the role ${role}`;
  const token = await readToken(tokenFile);
  const form = new URLSearchParams({
    Action: "AssumeRoleWithWebIdentity",
    Version: "2011-06-15",
    RoleArn: role,
    RoleSessionName: environment.AWS_ROLE_SESSION_NAME ||
      profile.settings.get("role_session_name") || "larmor",
    WebIdentityToken: token,
  });
  const endpoint = customEndpoint("sts", environment, profile) ??
    `https://${amazonHost("sts", regionOf(environment, profile))}`;
  const { status, body } = await ask(origin, `${endpoint}/`, {
    method: "POST",
    headers: { "content-type": "application/x-www-form-urlencoded" },
    body: new TextEncoder().encode(form.toString()),
  }, patience);
  const xml = readXml(body);
  if (status === 200) return issued(origin, (name) => textOf(xml, name).trim());
  const answer = quote(`${status} ${textOf(xml, "Code")} ${textOf(xml, "Message")}`, [token]);
  throw new RunError(
    `cannot assume ${origin}: ${endpoint} answered ${answer}; ` +
      `check that the role trusts the identity in ${tokenFile}`,
  );
}

/** Read at every renewal, because the platform replaces the file before the token expires. */
async function readToken(path: string): Promise<string> {
  try {
    return (await Deno.readTextFile(path)).trim();
  } catch (error) {
    throw new InputError(`cannot read the AWS token file: ${(error as Error).message}`);
  }
}

async function ask(
  origin: string,
  url: string,
  request: HttpRequest,
  patience: Patience,
): Promise<Reply> {
  for (let attempt = 1;; attempt++) {
    const last = attempt >= Math.min(patience.attempts, FIRST_CONTACT_ATTEMPTS);
    const reply = await exchange(url, request, patience.silenceMs);
    if (reply instanceof NoReply) {
      if (last) throw new RunError(`no credentials from ${origin}: ${reply.message}`);
    } else {
      const passing = isTransient(reply.status) ||
        /^(IDPCommunicationError|Throttling)/.test(textOf(readXml(reply.body), "Code"));
      if (last || !passing) return reply;
    }
    await backOff(attempt, patience);
  }
}

function issued(origin: string, field: (name: string) => string): Credentials {
  const [accessKeyId, secretAccessKey] = [field("AccessKeyId"), field("SecretAccessKey")];
  if (!accessKeyId || !secretAccessKey) throw new RunError(`the reply for ${origin} holds no keys`);
  return {
    accessKeyId,
    secretAccessKey,
    sessionToken: field("SessionToken") || undefined,
    expires: Date.parse(field("Expiration")) || undefined,
    origin,
  };
}
