// Helpers of the tests that use Larmor as a newcomer would: from a shell, in a fresh folder.
import assert from "node:assert/strict";
import { dirname, join } from "node:path";
import { ROOT } from "../cli/larmor.ts";

export async function scratchFolder() {
  const path = await Deno.makeTempDir({ prefix: "larmor-" });
  return { path, [Symbol.asyncDispose]: () => Deno.remove(path, { recursive: true }) };
}

/** Runs a bash script that must succeed, and gives its standard output. */
export async function shell(script: string, cwd: string, env: Record<string, string> = {}) {
  const { code, stdout, stderr } = await new Deno.Command("bash", {
    args: ["-e", "-o", "pipefail", "-c", script],
    cwd,
    // INIT_CWD would be that of the `deno task` which started these tests.
    env: { NO_COLOR: "1", INIT_CWD: cwd, PWD: cwd, ...env },
    stdin: "null",
  }).output();
  const [output, messages] = [stdout, stderr].map((bytes) => new TextDecoder().decode(bytes));
  assert.equal(code, 0, `${script}\n${output}${messages}`);
  return output;
}

/** Copies the files that a commit of the working tree would hold. */
export async function copyCheckout(target: string) {
  const listed = await shell("git ls-files -z --cached --others --exclude-standard", ROOT);
  const deleted = (await shell("git ls-files -z --deleted", ROOT)).split("\0");
  for (const file of listed.split("\0").filter((file) => file && !deleted.includes(file))) {
    await Deno.mkdir(dirname(join(target, file)), { recursive: true });
    await Deno.copyFile(join(ROOT, file), join(target, file));
  }
}
