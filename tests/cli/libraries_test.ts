import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { ROOT } from "./larmor.ts";

Deno.test("--version fetches every library that the source names, and none of the tests'", () => {
  const { imports } = JSON.parse(Deno.readTextFileSync(`${ROOT}deno.json`));
  const libraries = Object.keys(imports).filter((name) => /^npm:(?!@types\/)/.test(imports[name]));
  const namedIn = (files) => {
    const text = files.map((file) => Deno.readTextFileSync(ROOT + file)).join("\n");
    return libraries.filter((name) => new RegExp(`(from |import\\(|= )"${name}["/]`).test(text));
  };
  const list = "src/cli/libraries.ts";
  const sources = ["src", "node-runner"]
    .flatMap((top) => readdirSync(ROOT + top, { recursive: true }).map((file) => `${top}/${file}`))
    .filter((file) => file.endsWith(".ts") && file !== list);
  assert.ok(namedIn(sources).includes("vega"));
  assert.deepEqual(namedIn([list]), namedIn(sources));
});
