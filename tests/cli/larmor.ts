// Runs the real command line in a process of its own.
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../../", import.meta.url));

/** The arguments that make Deno start the command line from any folder, with no news of downloads. */
export const LARMOR = [
  "run",
  "-A",
  "--quiet",
  "--config",
  `${ROOT}deno.json`,
  `${ROOT}src/cli/main.ts`,
];

export interface LaunchOptions {
  cwd?: string;
  env?: Record<string, string>;
}

export function spawnLarmor(args: string[], { cwd, env }: LaunchOptions = {}): Deno.ChildProcess {
  return new Deno.Command(Deno.execPath(), {
    args: [...LARMOR, ...args],
    cwd,
    env: { NO_COLOR: "1", ...env },
    stdin: "null",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
}

export async function larmor(args: string[], options?: LaunchOptions) {
  const { code, stdout, stderr } = await spawnLarmor(args, options).output();
  const decoder = new TextDecoder();
  return { code, stdout: decoder.decode(stdout), stderr: decoder.decode(stderr) };
}
