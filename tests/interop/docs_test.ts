// Runs the examples of the README and the docs; CONTRIBUTING.md has the conventions.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { createProgram } from "../../src/cli/program.ts";
import { LARMOR, ROOT } from "../cli/larmor.ts";
import { copyCheckout, scratchFolder, shell } from "./checkout.ts";

const PAGES = [
  "README.md",
  "CONTRIBUTING.md",
  ...[...Deno.readDirSync(`${ROOT}docs`)].map(({ name }) => `docs/${name}`).sort(),
].filter((page) => page.endsWith(".md"));

const BLOCK = /^(?: *<!-- (file|not run): (.+?) -->\s*)?^ *```(\w*)\n([^]*?)^ *```$/gm;
/** A block may neither reach another host nor leave a process behind. */
const NOT_FOR_HERE = /\b[a-z0-9+]+:\/\/(?!127\.0\.0\.1\b|localhost\b)|(?<!&)&$/m;
const RUNNERS = {
  sh: ["example.sh", "bash -e -o pipefail example.sh"],
  ts: ["example.ts", "deno run -A --check example.ts"],
  python: ["example.py", "/usr/bin/python3 example.py"],
};

const program = await createProgram();
const { tasks } = JSON.parse(Deno.readTextFileSync(`${ROOT}deno.json`));

function checkNames(text: string) {
  for (const [, task] of text.matchAll(/deno(?:@[\d.]+)? task ([a-z:]+)/g)) {
    assert.ok(task in tasks, `there is no task ${task}`);
  }
  const lines = text.replaceAll("\\\n", " ");
  for (
    const [line, name, rest] of lines.matchAll(/(?<![-/\w]|-n )larmor ([a-z]+)\b([^\n|&;#`]*)/g)
  ) {
    const command = program.commands.find((command) => command.name() === name);
    assert.ok(command, `there is no such command: ${line}`);
    for (const flag of rest.match(/(?<= )--[a-z-]+/g) ?? []) {
      const known = flag === "--help" || command.options.some(({ long }) => long === flag);
      assert.ok(known, `there is no ${flag}: ${line}`);
    }
  }
}

for (const page of PAGES) {
  const text = Deno.readTextFileSync(ROOT + page);
  const blocks = [...text.matchAll(BLOCK)]
    .map(([, marker, argument, language, code]) => ({ marker, argument, language, code }));

  Deno.test(`${page} names real commands, flags, tasks and files`, () => {
    const prose = text.replace(BLOCK, "");
    assert.doesNotMatch(prose, /^ *<!-- *(file|not run)/m, "a marker stands before no block");
    for (const { language, code } of blocks) if (language === "sh") checkNames(code);
    for (const [span] of prose.matchAll(/`[^`]+`/g)) checkNames(span);
    for (const [, target] of prose.matchAll(/\]\((?!\w+:|#)([^)#]+)[^)]*\)/g)) {
      assert.ok(existsSync(join(ROOT, dirname(page), target)), `broken link to ${target}`);
    }
  });

  const steps = blocks.filter(({ marker, language }) =>
    marker === "file" || (marker === undefined && language in RUNNERS)
  );
  if (steps.length === 0) continue;
  Deno.test(`${page} has examples that run`, async () => {
    await using scratch = await scratchFolder();
    const [folder, bin] = [`${scratch.path}/larmor`, `${scratch.path}/bin`];
    await copyCheckout(folder);
    await Deno.mkdir(bin);
    const launch = [Deno.execPath(), ...LARMOR].map((word) => `'${word}'`).join(" ");
    await Deno.writeTextFile(`${bin}/larmor`, `#!/bin/sh\nexec ${launch} "$@"\n`, { mode: 0o755 });
    const env = {
      PATH: [`${scratch.path}/installed/bin`, bin, dirname(Deno.execPath()), Deno.env.get("PATH")]
        .join(":"),
      DENO_INSTALL_ROOT: `${scratch.path}/installed`,
      npm_config_prefix: `${scratch.path}/installed`,
    };
    for (const { marker, argument, language, code } of steps) {
      if (marker === "file") {
        await Deno.writeTextFile(join(folder, argument), code);
        continue;
      }
      assert.doesNotMatch(code, NOT_FOR_HERE, `mark this block "not run":\n${code}`);
      const [file, command] = RUNNERS[language];
      await Deno.writeTextFile(join(folder, file), code);
      await shell(command, folder, env).catch((error) => assert.fail(`${code}\n${error.message}`));
    }
  });
}

Deno.test("docs/commands.md has every command and flag", () => {
  const text = Deno.readTextFileSync(`${ROOT}docs/commands.md`);
  for (const command of program.commands) {
    assert.ok(text.includes(`## \`${command.name()}\``), command.name());
    for (const { long } of command.options) {
      assert.match(text, new RegExp(`${long}(?![\\w-])`), `${command.name()} ${long}`);
    }
  }
});
