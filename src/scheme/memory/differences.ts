// The differences of `Grid` for a whole tile, on the kernels. `Grid` redoes the cells near a wall.
import type { PatchTile } from "../../domain/patch.ts";
import type { CellLoop } from "../../kernels/cells/cell_kernels.ts";
import type { OverCells } from "../../kernels/cells/over_cells.ts";
import type { Value } from "../../kernels/cells/program.ts";
import type { WallRole } from "../boundaries/wall_differences.ts";
import type { Model } from "../model.ts";
import type { Scalar, Vector } from "./cell_arrays.ts";
import type { Grid } from "./grid.ts";
import type { NodeMemory } from "./node_memory.ts";

type VectorKind = "polar" | "axial";

/** A component of the result is the sum of its terms, each a derivative with a sign. */
type Term = [sign: 1 | -1, values: Scalar, axis: number];

interface Operation {
  source: unknown;
  terms: Term[][];
  loop: CellLoop;
}

export class Differences {
  readonly #axes: number[];
  /** By the array that takes the result. */
  readonly #operations = new Map<unknown, Operation[]>();
  readonly #nearWall: number[][] = [];

  constructor(
    private readonly model: Model,
    private readonly memory: NodeMemory,
    private readonly grid: Grid,
  ) {
    this.#axes = model.cells.map((_, axis) => axis);
  }

  curl(vector: Vector, kind: VectorKind, tile: PatchTile, curl: Vector): void {
    this.#apply(
      vector,
      curl,
      kind === "polar" ? "held" : "free",
      tile,
      () =>
        [0, 1, 2].map((d) =>
          this.#axes.filter((axis) => axis !== d)
            .map((axis) => [d === (axis + 2) % 3 ? 1 : -1, vector[3 - d - axis], axis])
        ),
    );
  }

  divergence(vector: Vector, kind: VectorKind, tile: PatchTile, divergence: Scalar): void {
    this.#apply(vector, divergence, kind === "polar" ? "free" : "held", tile, () => [
      this.#axes.map((axis) => [1, vector[axis], axis]),
    ]);
  }

  /** It has components along the axes of space only. */
  gradient(values: Scalar, tile: PatchTile, gradient: Vector): void {
    this.#apply(
      values,
      gradient,
      "held",
      tile,
      () => this.#axes.map((axis) => [[1, values, axis]]),
    );
  }

  /** In a program: the value `offset` cells further along `axis`, where 1 <= |offset| <= reach. */
  beside(k: Pick<OverCells, "readBeside">, values: Scalar, axis: number, offset: number): Value {
    const width = 2 * this.model.reach;
    const column = axis * width + (offset > 0 ? 2 * offset - 1 : -2 * offset - 2);
    return k.readBeside(values, this.memory.tables.neighbours, this.#axes.length * width, column);
  }

  /** The tile's cells in which a difference is not the central one. */
  nearWall(tile: PatchTile): number[] {
    return this.#nearWall[tile.place] ??= Array
      .from({ length: tile.cellCount }, (_, i) => tile.firstCell + i)
      .filter((cell) => this.grid.isNearWall(cell));
  }

  #apply(
    source: Scalar | Vector,
    result: Scalar | Vector,
    role: WallRole,
    tile: PatchTile,
    termsOf: () => Term[][],
  ): void {
    const targets = result instanceof Float64Array ? [result] : result;
    const known = this.#operations.get(result) ?? [];
    let operation = known.find((other) => other.source === source);
    if (!operation) {
      const terms = termsOf();
      const name = `differences ${known.length} into ${targets[0].byteOffset} ${targets.length}`;
      const loop = this.memory.kernels.overCells(
        name,
        (k) => terms.forEach((own, d) => k.write(targets[d], this.#sum(k, own))),
      );
      this.#operations.set(result, [...known, operation = { source, terms, loop }]);
    }
    operation.loop(tile);
    for (const cell of this.nearWall(tile)) {
      operation.terms.forEach((own, d) => {
        targets[d][cell] = own.reduce(
          (sum, [sign, values, axis]) =>
            sum + sign * this.grid.derivative(values, cell, axis, role),
          0,
        );
      });
    }
  }

  #sum(k: OverCells, terms: Term[]): Value {
    const { derivative, inverseSpacing } = this.model;
    const signed = terms.map(([sign, values, axis]) => {
      const gaps = derivative.map((weight, i) => {
        const [right, left] = [i + 1, -i - 1].map((offset) => this.beside(k, values, axis, offset));
        return k.of`${weight} * (${right} - ${left})`;
      });
      return k.of`${k.sum(gaps)} * ${sign * inverseSpacing[axis]}`;
    });
    return k.sum([0, ...signed]);
  }
}
