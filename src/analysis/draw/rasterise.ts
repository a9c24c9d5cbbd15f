import { initWasm, Resvg } from "@resvg/resvg-wasm";
// The font's package has no code; this import is what makes Deno fetch it.
import fontPackage from "dejavu-fonts-ttf/package.json" with { type: "json" };
import { characterTest } from "./font.ts";

const packageFile = (path: string): Promise<Uint8Array<ArrayBuffer>> =>
  Deno.readFile(new URL(import.meta.resolve(path)));

await initWasm(await packageFile("@resvg/resvg-wasm/index_bg.wasm"));
const fontBuffers: Uint8Array[] = await Promise.all(
  ["DejaVuSans", "DejaVuSans-Oblique"].map((face) =>
    packageFile(`${fontPackage.name}/ttf/${face}.ttf`)
  ),
);

/**
 * Draws an SVG as PNG with the packaged font, so that the machine needs none. A character that the
 * font lacks is spelt as its code.
 */
export function rasterise(svg: string, zoom: number, warn?: (warning: string) => void): Uint8Array {
  const hasGlyph = characterTest(fontBuffers[0]);
  const missing = new Set<string>();
  const spelt = svg.replace(/\P{ASCII}/gu, (character) => {
    const code = character.codePointAt(0)!;
    if (hasGlyph(code)) return character;
    missing.add(character);
    return `[U+${code.toString(16).toUpperCase().padStart(4, "0")}]`;
  });
  if (missing.size > 0) {
    warn?.(
      `the font of PNG files lacks ${
        [...missing].join(" ")
      }, so the picture gives Unicode numbers ` +
        "instead; an SVG file uses the fonts of its viewer",
    );
  }
  const drawing = new Resvg(spelt, { fitTo: { mode: "zoom", value: zoom }, font: { fontBuffers } });
  const picture = drawing.render();
  try {
    return picture.asPng();
  } finally {
    picture.free();
    drawing.free();
  }
}
