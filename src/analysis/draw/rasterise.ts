import { initWasm, Resvg } from "@resvg/resvg-wasm";
// The font's package has no code; this import is what makes Deno fetch it.
import fontPackage from "dejavu-fonts-ttf/package.json" with { type: "json" };

const packageFile = (path: string): Promise<Uint8Array<ArrayBuffer>> =>
  Deno.readFile(new URL(import.meta.resolve(path)));

await initWasm(await packageFile("@resvg/resvg-wasm/index_bg.wasm"));
const fontBuffers: Uint8Array[] = await Promise.all(
  ["DejaVuSans", "DejaVuSans-Oblique"].map((face) =>
    packageFile(`${fontPackage.name}/ttf/${face}.ttf`)
  ),
);

/** Draws an SVG as PNG with the packaged font, so that the machine needs none. */
export function rasterise(svg: string, zoom: number): Uint8Array {
  const drawing = new Resvg(svg, { fitTo: { mode: "zoom", value: zoom }, font: { fontBuffers } });
  const picture = drawing.render();
  try {
    return picture.asPng();
  } finally {
    picture.free();
    drawing.free();
  }
}
