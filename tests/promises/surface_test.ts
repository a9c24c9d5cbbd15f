// A program written against a release keeps working. Stores are held to theirs in tests/store.
import assert from "node:assert/strict";
import { ROOT } from "../cli/larmor.ts";
import { surfaceOf } from "./surface.ts";

Deno.test("every export, command, flag, case key and JSON field of 0.1.0 is still there", async () => {
  const released = await Deno.readTextFile(new URL("surface-0.1.0.txt", import.meta.url));
  const today = new Set(await surfaceOf(ROOT));
  assert.deepEqual(released.trim().split(/\r?\n/).filter((fact) => !today.has(fact)), []);
});
