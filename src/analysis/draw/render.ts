import * as vega from "vega";
import type { Figure } from "./figure.ts";
import { expandMarkup, textWidth } from "./markup.ts";
import { figureSpec } from "./spec.ts";

/** The figure as SVG. `density` is the least number of a map's pixels to each unit of it. */
export async function renderSvg(figure: Figure, density = 2): Promise<string> {
  // With no canvas to measure text, Vega's own guess is far too wide, and counts the markup.
  Reflect.get(vega, "textMetrics").width = (item: { fontSize: number }, text: unknown): number =>
    textWidth(String(text ?? ""), item.fontSize);
  const view = new vega.View(vega.parse(figureSpec(figure, density)), { renderer: "none" });
  try {
    return expandMarkup(await view.toSVG());
  } finally {
    view.finalize();
  }
}

/** The figure as PNG, with `zoom` pixels to each unit of the SVG. */
export async function renderPng(
  figure: Figure,
  zoom = 2,
  warn?: (warning: string) => void,
): Promise<Uint8Array> {
  const { rasterise } = await import("./rasterise.ts");
  return rasterise(await renderSvg(figure, zoom), zoom, warn);
}
