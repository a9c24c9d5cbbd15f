const FOLDER = new URL("../../cases/", import.meta.url);

export interface ShippedCase {
  /** "landau", or "paper/weibel" for one with the paper's settings. */
  name: string;
  /** The comment on its first line. */
  description: string;
  text: string;
}

export function shippedCaseNames(): string[] {
  return ["", "paper/"].flatMap((prefix) =>
    [...Deno.readDirSync(new URL(prefix, FOLDER))]
      .filter(({ name }) => name.endsWith(".toml"))
      .map(({ name }) => prefix + name.slice(0, -".toml".length))
      .sort()
  );
}

/** `name` is one of `shippedCaseNames()`. */
export function readShippedCase(name: string): ShippedCase {
  const text = Deno.readTextFileSync(new URL(`${name}.toml`, FOLDER));
  return { name, description: /^#\s*(.*)/.exec(text)?.[1] ?? "", text };
}

export function listShippedCases(): ShippedCase[] {
  return shippedCaseNames().map(readShippedCase);
}
