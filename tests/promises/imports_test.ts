// The layers of docs/architecture.md. Imports of types count like any other.
import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { posix } from "node:path";

const ROOT = new URL("../../", import.meta.url);
const read = (path: string) => Deno.readTextFileSync(new URL(path, ROOT));

function importsIn(path: string, text: string): string[] {
  const code = text.replace(/^\s*(\/\/|\/?\*).*$/gm, "");
  return [...code.matchAll(/\b(?:from|import) ?\(?\s*"(\.[^"]*\.ts)"/g)]
    .map(([, target]) => posix.join(posix.dirname(path), target));
}

/** The first cycle found, as a path that ends where it began. */
function findCycle(graph: Map<string, string[]>): string[] | undefined {
  const cleared = new Set<string>();
  const visit = (node: string, trail: string[]): string[] | undefined => {
    if (trail.includes(node)) return [...trail.slice(trail.indexOf(node)), node];
    if (cleared.has(node)) return;
    for (const next of graph.get(node) ?? []) {
      const cycle = visit(next, [...trail, node]);
      if (cycle) return cycle;
    }
    cleared.add(node);
  };
  return [...graph.keys()].map((node) => visit(node, [])).find(Boolean);
}

const files = ["src", "node-runner"].flatMap((folder) =>
  readdirSync(new URL(folder, ROOT), { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(".ts"))
    .map((name) => `${folder}/${name.replaceAll("\\", "/")}`)
);
const imports = new Map(files.map((path) => [path, importsIn(path, read(path))]));

Deno.test("every form of import is seen, and so is a cycle", () => {
  const text = `import type { A } from "./a.ts";
    export { b } from "../b.ts";
    import "./c.ts";
    type D = typeof import("./d.ts");
    // import "./not.ts";`;
  assert.deepEqual(
    importsIn("src/x/y.ts", text),
    ["src/x/a.ts", "src/b.ts", "src/x/c.ts", "src/x/d.ts"],
  );
  assert.deepEqual(
    findCycle(new Map([["a", ["b"]], ["b", ["c", "d"]], ["d", ["b"]]])),
    ["b", "d", "b"],
  );
});

Deno.test("no file imports itself by way of others", () => {
  assert(files.length > 100);
  assert.deepEqual(findCycle(imports), undefined);
});

Deno.test("imports run down the table of folders in docs/architecture.md", () => {
  const table = /## Folders\n[^|]*((?:\|.*\n)+)/.exec(read("docs/architecture.md"))![1];
  const rows = table.split("\n").map((line) =>
    [...(line.split("|")[1] ?? "").matchAll(/`([^`]+)`/g)].map(([, part]) => part)
  );
  const partOf = (path: string) => {
    const part = rows.flat().find((part) => path === part || path.startsWith(`${part}/`));
    assert(part, `${path} has no row in the table`);
    return part;
  };
  const rowOf = (path: string) => rows.findIndex((row) => row.includes(partOf(path)));

  const upwards = [];
  const parts = new Map(rows.flat().map((part) => [part, [] as string[]]));
  for (const [path, targets] of imports) {
    for (const target of targets) {
      if (rowOf(target) < rowOf(path)) upwards.push(`${path} imports ${target}`);
      else if (partOf(target) !== partOf(path)) parts.get(partOf(path))!.push(partOf(target));
    }
  }
  assert.deepEqual(upwards, []);
  assert.deepEqual(findCycle(parts), undefined, "folders in one row import each other");
});
