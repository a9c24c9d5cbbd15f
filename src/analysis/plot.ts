import { InputError } from "../errors.ts";
import type { Store } from "../store/types.ts";
import type { Figure, Panel, Range } from "./draw/figure.ts";
import { literal } from "./draw/markup.ts";
import { comparePanels } from "./panels/compare.ts";
import { mapPanels, profilePanels, spaceTimePanels } from "./panels/fields.ts";
import { conservationPanels, energyPanels, historyPanels } from "./panels/histories.ts";
import { overviewPanels } from "./panels/overview.ts";
import { phasePanels } from "./panels/phase_space.ts";
import type { Request } from "./panels/request.ts";
import { hermitePanels, spectrumPanels } from "./panels/spectra.ts";
import { checkQuantity, fieldQuantities, historyQuantities } from "./quantities.ts";
import { spaceAxes } from "./selection.ts";

export interface PlotRequest extends Request {
  /** Left out, it follows from the quantity, or is "overview". */
  kind?: string;
  /** A second run to show with the first. */
  compare?: Store;
  /** The ends of the colour scale of a map, or of the vertical axis of curves. */
  range?: Range;
}

interface Kind {
  panels(store: Store, request: Request): Promise<Panel[]>;
  /** The options that mean something to it. */
  takes: (keyof PlotRequest)[];
}

const OF_FRAMES = ["quantity", "species", "time", "range"] as const;

const KINDS = new Map<string, Kind>([
  ["overview", { panels: overviewPanels, takes: ["species", "time", "slice", "from", "to"] }],
  ["energies", { panels: energyPanels, takes: ["from", "to"] }],
  ["conservation", { panels: conservationPanels, takes: ["from", "to"] }],
  ["history", { panels: historyPanels, takes: ["quantity", "species", "from", "to", "range"] }],
  ["profile", { panels: profilePanels, takes: [...OF_FRAMES, "slice"] }],
  ["xt", {
    panels: spaceTimePanels,
    takes: ["quantity", "species", "slice", "from", "to", "range"],
  }],
  ["map", { panels: mapPanels, takes: [...OF_FRAMES, "slice", "fieldLines"] }],
  ["phase", { panels: phasePanels, takes: [...OF_FRAMES, "slice"] }],
  ["spectrum", { panels: spectrumPanels, takes: [...OF_FRAMES] }],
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
  const { range } = request;
  return {
    title: name === "overview" ? literal(store.attributes.case.name) : undefined,
    panels: range ? panels.map((panel) => withRange(panel, range)) : panels,
    columns: name === "overview" ? 3 : columnsFor(panels, request),
  };
}

function usualKind(store: Store, { quantity, fieldLines }: PlotRequest): string {
  if (quantity === undefined) return fieldLines ? "map" : "overview";
  if (/^v_[xyz]$/.test(quantity[0])) return "phase";
  const histories = historyQuantities(store);
  checkQuantity(quantity[0], [...fieldQuantities(store), ...histories], "of this run");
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

function withRange(panel: Panel, range: Range): Panel {
  if (panel.map) return { ...panel, map: { ...panel.map, range, signed: range[0] === -range[1] } };
  return { ...panel, y: { ...panel.y, range, log: panel.y.log && range[0] > 0 } };
}
