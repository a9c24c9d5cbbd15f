// Turns a figure into a Vega specification. Vega lays out the panels, axes and titles.

import type { Axis as VegaAxis, GroupMark, Mark, Scale, Spec } from "vega";
import { type Canvas, curveMarks, fieldLineMarks, mark } from "./curves.ts";
import { type ColourMap, extent, type Figure, type Panel, type Range } from "./figure.ts";
import { colourBarImage, mapImage } from "./raster.ts";
import { makeRuler, type Ruler } from "./ruler.ts";

const FONT = "DejaVu Sans, Verdana, sans-serif";
const PANEL = { width: 340, height: 230 };
const SQUARE_SIDE = 260;
const BAR = { gap: 10, width: 12 };

/** `density` is the least number of a map's pixels to each unit of the figure. */
export function figureSpec(figure: Figure, density: number): Spec {
  const count = figure.panels.length;
  return {
    background: "white",
    padding: 12,
    ...(figure.title ? { title: { text: figure.title, fontSize: 15, offset: 12 } } : {}),
    layout: {
      columns: figure.columns ?? (count === 3 || count > 4 ? 3 : Math.min(count, 2)),
      padding: { row: 16, column: 22 },
      bounds: "full",
      align: "each",
    },
    marks: figure.panels.map((panel) => panelGroup(panel, density)),
    config: {
      // Vega's descriptions would give every axis as running from 0 to 1.
      mark: { aria: false },
      group: { aria: false },
      text: { font: FONT },
      title: { aria: false, font: FONT, fontSize: 13, fontWeight: "normal", offset: 6 },
      axis: {
        aria: false,
        domain: false,
        tickColor: "black",
        tickSize: 4,
        tickWidth: 0.8,
        tickRound: false,
        translate: 0,
        labelFont: FONT,
        labelFontSize: 11,
        labelPadding: 4,
        titleFont: FONT,
        titleFontSize: 13,
        titleFontWeight: "normal",
        titlePadding: 6,
      },
    },
  } as Spec;
}

function panelGroup(panel: Panel, density: number): GroupMark {
  const curves = panel.curves ?? [];
  const x = makeRuler(panel.x, curves.map((curve) => curve.x), panel.x.log ? 0.03 : 0);
  const y = makeRuler(panel.y, curves.map((curve) => curve.y), 0.06);
  const canvas: Canvas = { x, y, ...(panel.equalScales ? trueShape(x.range, y.range) : PANEL) };
  const { width, height } = canvas;
  const { lines, legend } = curveMarks(canvas, curves);
  const guides = [guide("x", x, "bottom", [0, width]), guide("y", y, "left", [height, 0])];
  const inside: Mark[] = [];
  const outside = [frame(0, width, height), ...legend];
  if (panel.title) {
    const place = { x: width / 2, y: -9, align: "center" };
    outside.push(mark("text", { text: panel.title, fontSize: 13, ...place }));
  }

  if (panel.map) {
    const { map } = panel;
    const range = colourRange(map);
    const colour = makeRuler({ label: map.label, range }, [], 0);
    const scale = map.log
      ? makeRuler({ label: map.label, log: true, range: [10 ** range[0], 10 ** range[1]] }, [], 0)
      : colour;
    const pixels: [number, number] = [density * width, density * height];
    inside.push(
      image(mapImage(map, { x: x.range, y: y.range, colour, pixels }), 0, width, height),
      ...fieldLineMarks(canvas, panel.fieldLines ?? [], map.signed ? "#222222" : "white"),
    );
    outside.push(
      image(colourBarImage(map.signed), width + BAR.gap, BAR.width, height),
      frame(width + BAR.gap, BAR.width, height),
    );
    guides.push(guide("colour", scale, "right", [height, 0]));
  }

  const size = { enter: { width: { value: width }, height: { value: height } } };
  return {
    type: "group",
    encode: size,
    signals: [{ name: "width", value: width }, { name: "height", value: height }],
    scales: guides.flatMap(({ scales }) => scales),
    axes: guides.map(({ axis }) => axis),
    marks: [{ type: "group", clip: true, encode: size, marks: [...inside, ...lines] }, ...outside],
  };
}

/** Equal scales, unless the box is so long that its map would be a sliver. */
function trueShape(x: Range, y: Range): { width: number; height: number } {
  const ratio = Math.min(Math.max((x[1] - x[0]) / (y[1] - y[0]), 0.4), 3);
  return {
    width: Math.round(SQUARE_SIDE * Math.sqrt(ratio)),
    height: Math.round(SQUARE_SIDE / Math.sqrt(ratio)),
  };
}

function colourRange(map: ColourMap): Range {
  const [low, high] = map.range ?? extent([map.values]);
  const largest = Math.max(-low, high);
  if (map.log) return [low, high];
  if (!(largest > 0)) return [map.signed ? -1 : 0, 1];
  return map.signed ? [-largest, largest] : [low, high];
}

function guide(
  name: string,
  ruler: Ruler,
  orient: "bottom" | "left" | "right",
  range: Range,
): { scales: Scale[]; axis: VegaAxis } {
  const values = ruler.ticks.map(({ place }) => place);
  const labels = ruler.ticks.map(({ label }) => label);
  return {
    scales: [
      { name, type: "linear", domain: [0, 1], range },
      { name: `${name}Labels`, type: "ordinal", domain: values, range: labels },
    ],
    axis: {
      scale: name,
      orient,
      values,
      title: ruler.title,
      ...(orient === "right"
        ? { offset: BAR.gap + BAR.width, titleAngle: -90, titleBaseline: "top" }
        : {}),
      encode: { labels: { update: { text: { scale: `${name}Labels`, field: "value" } } } },
    },
  };
}

function frame(x: number, width: number, height: number): Mark {
  return mark("rect", { x, y: 0, width, height, stroke: "black", strokeWidth: 0.8 });
}

function image(url: string, x: number, width: number, height: number): Mark {
  return mark("image", { url, x, y: 0, width, height, aspect: false });
}
