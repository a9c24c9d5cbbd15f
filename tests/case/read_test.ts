import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { loadCase } from "../../src/case/load.ts";
import { listShippedCases } from "../../src/case/shipped.ts";
import { PLASMA } from "./plasma.ts";

async function loadBytes(bytes) {
  const path = await Deno.makeTempFile({ suffix: ".toml" });
  try {
    await Deno.writeFile(path, Buffer.from(bytes));
    return { ...await loadCase(path), name: "" };
  } finally {
    await Deno.remove(path);
  }
}

Deno.test("a BOM, CRLF and UTF-16 read like a clean file", async () => {
  const clean = await loadBytes(PLASMA);
  for (const mark of ["", "\uFEFF"]) {
    for (const lineEnd of ["\n", "\r\n", "\r"]) {
      const text = mark + PLASMA.replaceAll("\n", lineEnd);
      for (
        const bytes of [text, Buffer.from(text, "utf16le"), Buffer.from(text, "utf16le").swap16()]
      ) {
        assert.deepEqual(await loadBytes(bytes), clean);
      }
    }
  }
});

Deno.test("a legacy code page is harmless in a comment, and refused in a value", async () => {
  const ascii = PLASMA.replace("électrons", "electrons");
  assert.deepEqual(
    await loadBytes(Buffer.from(`# Ampère\n${ascii}`, "latin1")),
    await loadBytes(ascii),
  );
  await assert.rejects(loadBytes(Buffer.from(PLASMA, "latin1")), /:11: this line is not UTF-8/);
});

Deno.test("a file that is not a case says where and why", async () => {
  const causes = [
    ["", /domain is missing/],
    ["[time]\nend = 2*pi", /\.toml:2:\d+: not valid TOML.*in quotes\n {2}end = 2\*pi/],
    ["end = 0,5", /decimal mark/],
    ["end = .5", /digit on both sides/],
    ["on = True", /lower case/],
    ["name = “ions”", /straight quotes/],
    ["end\u200b= 1", /U\+200B/],
    ["end = 1\nend = 2", /:2:.*redefine/],
    [PLASMA.replaceAll("[[species]]", "[species]"), /not valid TOML/],
    [`a = ${"[".repeat(1e5)}${"]".repeat(1e5)}`, /nested/],
    [`${"a.".repeat(1e4)}a = 1`, /a is not a setting/],
    [PLASMA + "#".repeat(2 ** 20), /at most 1 MiB/],
    [new Uint8Array([137, 80, 78, 71, 0, 0, 0, 13]), /not UTF-8 or UTF-16 text/],
  ];
  for (const [bytes, message] of causes) {
    await assert.rejects(loadBytes(bytes), { name: "InputError", message });
  }
});

Deno.test("every shipped case loads by its name and describes itself", async () => {
  const cases = listShippedCases();
  assert.ok(cases.some(({ name }) => name === "paper/weibel"));
  for (const { name, description } of cases) {
    assert.equal((await loadCase(name)).name, name);
    assert.notEqual(description, "", name);
  }
  await assert.rejects(loadCase("landua"), /no such file or shipped case; did you mean "landau"/);
});

Deno.test("a no-break space reads as a space, but a name keeps it", async () => {
  const text = PLASMA.replace("électrons", "hot\u00a0ones");
  const read = await loadBytes(text.replaceAll(" ", "\u00a0"));
  assert.deepEqual(read, await loadBytes(text));
  assert.equal(read.species[0].name, "hot\u00a0ones");
});
