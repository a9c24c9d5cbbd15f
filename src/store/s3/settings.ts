import { InputError } from "../../errors.ts";

export type Environment = Readonly<Record<string, string | undefined>>;

/** The settings of one section of an AWS file. A nested one is named like "s3.endpoint_url". */
type Section = ReadonlyMap<string, string>;

export interface Profile {
  name: string;
  settings: Section;
  /** The section that the setting `services` names. */
  services: Section;
}

export interface Address {
  bucket: string;
  /** Empty, or ends in "/". */
  prefix: string;
}

export function parseAddress(location: string): Address {
  const [bucket, ...path] = location.slice("s3://".length).split("/");
  if (!/^[a-z0-9][\w.-]+[a-z0-9]$/i.test(bucket)) {
    // What stands in place of the bucket may be a login, so it is not quoted.
    throw new InputError(
      "an S3 address is s3://bucket/prefix, where the bucket has three or more letters, digits, " +
        "dots and dashes; give a server in AWS_ENDPOINT_URL and a login in the AWS variables",
    );
  }
  const folders = path.filter((folder) => folder !== "");
  if (folders.some((folder) => /^\.\.?$|\p{Cc}/u.test(folder))) {
    throw new InputError(
      `${JSON.stringify(location)}: a prefix cannot hold ".", ".." or control characters`,
    );
  }
  return { bucket, prefix: folders.map((folder) => folder + "/").join("") };
}

/** The chosen profile of the AWS config and credentials files; the second file wins. */
export function readProfile(environment: Environment): Profile {
  const name = environment.AWS_PROFILE || "default";
  const home = environment.HOME || environment.USERPROFILE;
  const pathOf = (given: string | undefined, file: string): string | undefined =>
    given?.replace(/^~(?=\/)/, () => home ?? "~") || (home && `${home}/.aws/${file}`);
  const paths = [
    pathOf(environment.AWS_CONFIG_FILE, "config"),
    pathOf(environment.AWS_SHARED_CREDENTIALS_FILE, "credentials"),
  ];
  const [config, credentials] = paths.map(readSections);
  const found = [
    name === "default" ? config.get(name) : undefined,
    config.get(`profile ${name}`),
    credentials.get(name),
  ].filter((section) => section !== undefined);
  if (found.length === 0 && name !== "default") {
    throw new InputError(
      `AWS_PROFILE is "${name}", but there is no such profile in ` +
        (paths.filter(Boolean).join(" or ") || "any file, as HOME is not set"),
    );
  }
  const settings = new Map(found.flatMap((section) => [...section]));
  return {
    name,
    settings,
    services: config.get(`services ${settings.get("services")}`) ?? new Map(),
  };
}

function readSections(path: string | undefined): Map<string, Section> {
  const sections = new Map<string, Map<string, string>>();
  let section = new Map<string, string>();
  let parent = "";
  for (const line of readIfPresent(path).split(/\r?\n/)) {
    const title = /^\s*\[(.*?)\]/.exec(line)?.[1].trim().replace(/\s+/, " ");
    const setting = /^(\s*)(\w+)\s*=(.*)$/.exec(line);
    if (title !== undefined) {
      section = sections.get(title) ?? new Map();
      sections.set(title, section);
      parent = "";
    } else if (setting) {
      const key = setting[2].toLowerCase();
      const value = setting[3].replace(/\s[#;].*/, "").trim();
      if (setting[1] === "") parent = value === "" ? `${key}.` : "";
      if (value !== "") section.set(parent + key, value);
    }
  }
  return sections;
}

function readIfPresent(path: string | undefined): string {
  try {
    return path ? Deno.readTextFileSync(path) : "";
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return "";
    if (error instanceof Deno.errors.NotADirectory) return "";
    throw new InputError(`cannot read the AWS settings in ${path}: ${(error as Error).message}`);
  }
}

export function regionOf(environment: Environment, profile: Profile): string {
  const region = environment.AWS_REGION || environment.AWS_DEFAULT_REGION ||
    profile.settings.get("region") || "us-east-1";
  if (isRegion(region)) return region;
  throw new InputError(`${JSON.stringify(region)} is not an AWS region; write one like eu-west-1`);
}

export function isRegion(text: string): boolean {
  return /^[\w-]+$/.test(text);
}

/** The server that the user named, without a closing "/". */
function customEndpoint(
  environment: Environment,
  profile: Profile,
): string | undefined {
  const text = environment.AWS_ENDPOINT_URL_S3 ||
    environment.AWS_ENDPOINT_URL || profile.services.get("s3.endpoint_url") ||
    profile.settings.get("endpoint_url");
  if (!text) return undefined;
  const url = URL.parse(text);
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password || url.search) {
    throw new InputError(
      "AWS_ENDPOINT_URL (or the profile's endpoint_url) must look like https://host:port, " +
        "with no login or query in it",
    );
  }
  return url.origin + url.pathname.replace(/\/+$/, "");
}

function amazonHost(region: string): string {
  return `s3.${region}.amazonaws.com${region.startsWith("cn-") ? ".cn" : ""}`;
}

/** The address of a bucket, without a closing "/". */
export function bucketUrl(
  bucket: string,
  region: string,
  environment: Environment,
  profile: Profile,
): string {
  const custom = customEndpoint(environment, profile);
  const endpoint = custom ?? `https://${amazonHost(region)}`;
  // Amazon's certificate covers one level of names, so a dotted bucket goes in the path.
  const style = profile.settings.get("s3.addressing_style");
  const inHost = style === "virtual" ||
    (style !== "path" && !custom && /^[a-z0-9-]+$/.test(bucket));
  return inHost ? endpoint.replace("://", `://${bucket}.`) : `${endpoint}/${bucket}`;
}
