// The messages of a halo exchange, which lie in the shared memory.
import type { Scalar } from "./cell_arrays.ts";
import type { Mailbox } from "./map.ts";
import type { NodeMemory } from "./node_memory.ts";

export class Mailboxes {
  constructor(private readonly memory: NodeMemory) {
    const { map } = memory;
    const ways = [[map.outboxes, map.sentAt], [map.inboxes, map.receivedAt]] as const;
    for (const [boxes, span] of ways) {
      const addresses = memory.doubles(span);
      for (const { firstCell, cellCount, bounds } of boxes) {
        for (let i = 0; i < cellCount; i++) {
          addresses[firstCell + i] = bounds[0] + i * map.cellBytes;
        }
      }
    }
  }

  pack(components: Scalar[]): void {
    if (components.length > this.memory.map.travellingComponents) {
      throw new RangeError(`${components.length} components do not fit in one message`);
    }
    const { heap, tables: { sentCells }, map } = this.memory;
    for (const { bounds, firstCell, cellCount } of map.outboxes) {
      let place = bounds[0] / 8 - cellCount * components.length;
      for (const values of components) {
        for (let i = 0; i < cellCount; i++) heap[place++] = values[sentCells[firstCell + i]];
      }
    }
  }

  unpack(components: Scalar[]): void {
    const { heap, patch, map } = this.memory;
    for (const { bounds, firstCell, cellCount } of map.inboxes) {
      let place = bounds[0] / 8 - cellCount * components.length;
      for (const values of components) {
        values.set(heap.subarray(place, place += cellCount), patch.cellCount + firstCell);
      }
    }
  }

  /** By rank, the bytes of `components` cell arrays and of the faces of consecutive `axes`. */
  messages(
    way: "outboxes" | "inboxes",
    components: number,
    axes: readonly number[],
  ): Map<number, Uint8Array> {
    const message = ({ rank, cellCount, bounds }: Mailbox): [number, Uint8Array][] => {
      const start = components > 0 ? bounds[0] - 8 * cellCount * components : bounds[axes[0] ?? 0];
      const end = bounds[(axes.at(-1) ?? -1) + 1];
      return end > start
        ? [[rank, new Uint8Array(this.memory.heap.buffer, start, end - start)]]
        : [];
    };
    return new Map(this.memory.map[way].flatMap(message));
  }
}
