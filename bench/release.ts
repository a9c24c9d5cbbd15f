// The last release, which the benchmark measures beside this checkout.
import { fileURLToPath } from "node:url";
import { inScratch } from "./measuring.ts";

const RELEASE = "d06c6f1";

export const ROOT = fileURLToPath(new URL("..", import.meta.url)).replace(/\/$/, "");

async function run(program: string, ...args: string[]): Promise<void> {
  const { success, stderr } = await new Deno.Command(program, { args }).output();
  if (success) return;
  throw new Error(
    `the benchmark needs commit ${RELEASE} from git: ${new TextDecoder().decode(stderr)}`,
  );
}

/** Gives `work` a folder that holds the release. */
export function withRelease<Result>(work: (root: string) => Promise<Result>): Promise<Result> {
  return inScratch(async (root) => {
    await run("git", "-C", ROOT, "archive", "--output", `${root}/release.tar`, RELEASE);
    await run("tar", "-xf", `${root}/release.tar`, "-C", root);
    return await work(root);
  });
}

/** The user and system seconds of a run. The shell's `times` ends with those of its children. */
export async function processorSeconds(root: string, args: string[]): Promise<number> {
  const larmor = ["run", "-A", "--config", `${root}/deno.json`, `${root}/src/cli/main.ts`];
  const { success, stdout, stderr } = await new Deno.Command("bash", {
    args: ["-c", '"$@" && times', "bash", Deno.execPath(), ...larmor, "run", ...args],
    env: { LC_ALL: "C" },
  }).output();
  if (!success) throw new Error(new TextDecoder().decode(stderr));
  const spans = [...new TextDecoder().decode(stdout).matchAll(/(\d+)m([\d.]+)s/g)].slice(-2);
  return spans.reduce((sum, [, minutes, seconds]) => sum + 60 * +minutes + +seconds, 0);
}
