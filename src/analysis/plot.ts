import { InputError } from "../errors.ts";
import type { Store } from "../store/types.ts";
import { spaceAxes } from "./box.ts";
import type { Axis, Figure, Panel, Range } from "./draw/figure.ts";
import { literal } from "./draw/markup.ts";
import { comparePanels } from "./panels/compare.ts";
import { mapPanels, profilePanels, spaceTimePanels } from "./panels/fields.ts";
import { conservationPanels, historyPanels } from "./panels/histories.ts";
import { energyAndBudget, overviewPanels } from "./panels/overview.ts";
import { phasePanels } from "./panels/phase_space.ts";
import type { Request } from "./panels/request.ts";
import { hermitePanels, spectrumPanels } from "./panels/spectra.ts";
import { correlationPanels, transferPanels } from "./panels/transfer.ts";
import { velocityPanels } from "./panels/velocity_plane.ts";
import { frequencyPanels, omegaKPanels } from "./panels/waves.ts";
import { checkQuantity, fieldQuantities, seriesQuantities } from "./quantities.ts";

export interface PlotRequest extends Request {
  /** Left out, it follows from the quantity, or is "overview". */
  kind?: string;
  /** A second run to show with the first. */
  compare?: Store;
  /** The ends of the colour scale of a map, or of the vertical axis of curves. */
  range?: Range;
  /** The ends of the horizontal and the vertical axis. */
  xRange?: Range;
  yRange?: Range;
}

interface Kind {
  panels(store: Store, request: Request): Promise<Panel[]>;
  /** The options that mean something to it. */
  takes: (keyof PlotRequest)[];
}

const OF_FRAMES = ["quantity", "species", "time", "range"] as const;
const OF_WINDOW = ["quantity", "species", "from", "to", "range"] as const;

const KINDS = new Map<string, Kind>([
  ["overview", { panels: overviewPanels, takes: ["species", "time", "slice", "from", "to"] }],
  ["energies", { panels: energyAndBudget, takes: ["from", "to"] }],
  ["conservation", { panels: conservationPanels, takes: ["from", "to"] }],
  ["history", { panels: historyPanels, takes: [...OF_WINDOW] }],
  ["profile", { panels: profilePanels, takes: [...OF_FRAMES, "slice"] }],
  ["xt", { panels: spaceTimePanels, takes: [...OF_WINDOW, "slice"] }],
  ["map", { panels: mapPanels, takes: [...OF_FRAMES, "slice", "fieldLines"] }],
  ["phase", { panels: phasePanels, takes: [...OF_FRAMES, "slice"] }],
  ["velocity", { panels: velocityPanels, takes: [...OF_FRAMES, "slice"] }],
  ["spectrum", { panels: spectrumPanels, takes: [...OF_FRAMES] }],
  ["frequency", { panels: frequencyPanels, takes: [...OF_WINDOW, "slice"] }],
  ["omega-k", { panels: omegaKPanels, takes: [...OF_WINDOW, "slice"] }],
  ["transfer", { panels: transferPanels, takes: ["species", "from", "to", "range"] }],
  ["correlation", { panels: correlationPanels, takes: [...OF_WINDOW] }],
  ["hermite", { panels: hermitePanels, takes: ["species", "time", "range"] }],
]);

const MOST_PANELS = 48;

export async function plotFigure(store: Store, request: PlotRequest = {}): Promise<Figure> {
  const name = request.kind ?? usualKind(store, request);
  const kind = KINDS.get(name);
  if (!kind) {
    throw new InputError(
      `${JSON.stringify(name)} is not a kind of plot; choose from ${[...KINDS.keys()].join(", ")}`,
    );
  }
  checkOptions(name, kind, request);

  let panels: Panel[];
  if (request.compare) {
    const stores = [store, request.compare];
    const time = request.time ?? [Math.min(...stores.map(({ times }) => times[times.length - 1]))];
    const names = distinctNames(stores.map(({ location }) => location));
    const [first, second] = await Promise.all(stores.map(async (run, i) => ({
      name: literal(names[i]),
      panels: await kind.panels(run, { ...request, time }),
    })));
    panels = comparePanels(first, second);
  } else {
    panels = await kind.panels(store, request);
  }
  if (panels.length > MOST_PANELS) {
    throw new InputError(
      `the figure would have ${panels.length} panels, and the limit is ${MOST_PANELS}; ` +
        "ask for fewer times, quantities or species",
    );
  }
  return {
    title: name === "overview" ? literal(store.attributes.case.name) : undefined,
    panels: panels.map((panel) => withRanges(panel, request)),
    columns: name === "overview" ? 3 : columnsFor(panels, request),
  };
}

function usualKind(store: Store, { quantity, fieldLines }: PlotRequest): string {
  if (quantity === undefined) return fieldLines ? "map" : "overview";
  if (/^v_[xyz]$/.test(quantity[0])) return "phase";
  const histories = seriesQuantities(store);
  checkQuantity(store, quantity[0], [...fieldQuantities(store), ...histories], "of this run");
  if (histories.includes(quantity[0])) return "history";
  return spaceAxes(store).length === 1 ? "profile" : "map";
}

/** An option that would be ignored is refused, lest the figure be taken for what was asked. */
function checkOptions(name: string, kind: Kind, request: PlotRequest): void {
  const flag = (key: string): string => `--${key.replace("L", "-l")}`;
  for (const key of new Set([...KINDS.values()].flatMap(({ takes }) => takes))) {
    if (request[key] === undefined || kind.takes.includes(key)) continue;
    throw new InputError(
      `${flag(key)} does not apply to --kind ${name}, which takes ${
        kind.takes.map(flag).join(", ")
      }`,
    );
  }
}

/** The shortest endings of two locations that tell them apart. */
function distinctNames(locations: string[]): string[] {
  const paths = locations.map((location) =>
    location.replace(/\.zarr$/, "").split(/[\\/]/).filter(Boolean)
  );
  for (let kept = 1; kept <= paths[0].length; kept++) {
    const names = paths.map((path) => path.slice(-kept).join("/"));
    if (names[0] !== names[1]) return names;
  }
  return paths.map((path) => path[path.length - 1]);
}

/** Maps of two runs stand in pairs; maps of several quantities get a row each. */
function columnsFor(panels: Panel[], { compare, time = [] }: PlotRequest): number | undefined {
  if (!panels[0].map) return undefined;
  if (compare) return 2;
  return time.length > 1 && time.length < panels.length ? time.length : undefined;
}

function withRanges(panel: Panel, { range, xRange, yRange }: PlotRequest): Panel {
  const cut = (axis: Axis, ends?: Range): Axis =>
    ends ? { ...axis, range: ends, log: axis.log && ends[0] > 0 } : axis;
  const { map } = panel;
  const axes = { x: cut(panel.x, xRange), y: cut(panel.y, yRange ?? (map ? undefined : range)) };
  if (!map || !range) return { ...panel, ...axes };
  if (map.log && range[0] <= 0) {
    throw new InputError("--range: this colour scale is logarithmic, so both ends must be above 0");
  }
  const colours = map.log ? range.map(Math.log10) as Range : range;
  return { ...panel, ...axes, map: { ...map, range: colours, signed: range[0] === -range[1] } };
}
