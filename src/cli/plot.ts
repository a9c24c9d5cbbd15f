import { type Command, InvalidArgumentError } from "commander";
import type { Range } from "../analysis/draw/figure.ts";
import type { PlotRequest } from "../analysis/plot.ts";
import type { Slice } from "../analysis/selection.ts";
import { addExamples, parseNumber } from "./options.ts";
import {
  checkExtension,
  listOf,
  openRun,
  parseNumbers,
  saveResult,
  STORE_HELP,
} from "./reading.ts";
import { warn } from "./terminal.ts";

interface Options extends Omit<PlotRequest, "compare"> {
  out: string;
  compare?: string;
}

const KINDS_HELP = `
Kinds:
  overview      energies, errors and the last frame (the default)
  energies      field energies, and their exchange with the particles
  conservation  errors in mass, energy, Gauss's law and div B; the Hermite tail
  history       a column of the history, a probe, or the box integral of a field
  profile       a field or moment along a line
  xt            a field or moment along a line, against time
  map           a field or moment in a plane
  phase         a distribution such as g(x, v_x); needs output.marginals
  velocity      f(v_x, v_y) in one cell; needs output.coefficients
  spectrum      the spatial spectrum of a field or moment
  frequency     the frequency spectrum of a probe, field or moment
  omega-k       the power of a field or moment against frequency and wave number
  transfer      flow and thermal energy, against J.E and pressure-strain
  correlation   the field-particle correlation; needs output.marginals
  hermite       the Hermite spectrum; needs output.coefficients`;

export function define(command: Command): void {
  command
    .description("Draw a figure of a run, as PNG or SVG")
    .argument("<store>", STORE_HELP)
    .requiredOption("--out <file>", "the .png or .svg file to write")
    .option("--kind <kind>", "the kind of figure (default: what suits the quantity)")
    .option("--quantity <name,…>", "what to show: E_x, density, magnetic, v_x, …", listOf(String))
    .option("--species <name>", "show only this species")
    .option(
      "--time <t,…>",
      "show the frames nearest to these times (default: the last)",
      parseNumbers,
    )
    .option("--from <t>", "start of a time axis", parseNumber)
    .option("--to <t>", "end of a time axis", parseNumber)
    .option("--slice <axis=position,…>", "where to cut the box (default: its middle)", parseSlice)
    .option("--field-lines", "draw magnetic field lines on a map")
    .option("--range <low,high>", "the ends of the colour scale or vertical axis", parseRange)
    .option("--x-range <low,high>", "the ends of the horizontal axis", parseRange)
    .option("--y-range <low,high>", "the ends of the vertical axis", parseRange)
    .option("--compare <store>", "overlay a second run, or set its maps beside the first's")
    .addHelpText("after", KINDS_HELP)
    .action(plot);
  addExamples(command, [
    "larmor plot landau.zarr --out landau.png",
    "larmor plot weibel.zarr --kind xt --quantity B_z --out weibel.svg",
    "larmor plot orszag-tang.zarr --quantity J_z --time 2,4 --field-lines --out current.png",
  ]);
}

async function plot(location: string, { out, compare, ...request }: Options): Promise<void> {
  const extension = checkExtension(out, [".png", ".svg"]);
  const store = await openRun(location);
  const other = compare === undefined ? undefined : await openRun(compare);
  const { plotFigure } = await import("../analysis/plot.ts");
  const figure = await plotFigure(store, { ...request, compare: other, warn });
  const { renderPng, renderSvg } = await import("../analysis/draw/render.ts");
  await saveResult(
    out,
    await (extension === ".png" ? renderPng(figure, 2, warn) : renderSvg(figure)),
  );
}

function parseSlice(text: string, previous: Slice = {}): Slice {
  const entries = text.split(",").map((part) => {
    const [, axis, position] = /^\s*([xyz])\s*=(.*)$/.exec(part) ?? [];
    if (!axis) throw new InvalidArgumentError("Give an axis and a position, such as z=1.5.");
    return [axis, parseNumber(position)];
  });
  return { ...previous, ...Object.fromEntries(entries) };
}

function parseRange(text: string): Range {
  const [low, high, ...more] = parseNumbers(text);
  if (low < high && more.length === 0) return [low, high];
  throw new InvalidArgumentError("Give a low and a high end, such as -0.5,0.5.");
}
