import { compareWithWasm } from "../kernels/native_bits.ts";

const SETUPS = [
  { basis: "uniform", orders: [6, 4, 5], anisotropic: true, drifting: true, reach: 3, seed: 1 },
  { basis: "local", orders: [60], seed: 2, wide: true },
  { basis: "symmetric", orders: [9, 6, 4], anisotropic: true, moved: true, reach: 3, seed: 3 },
];

// A compiler splits the vectors that are wider than the processor's.
for (const compiler of ["gcc", "clang"]) {
  for (const lanes of [2, 4, 8]) {
    Deno.test(`${compiler} gives the bits of WebAssembly on ${lanes} lanes`, () => {
      compareWithWasm(compiler, lanes, SETUPS);
    });
  }
}
