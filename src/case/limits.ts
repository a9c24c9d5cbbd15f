/** The stated limits of a case; docs/case-file.md lists them. */
export const LIMITS = {
  fileBytes: 2 ** 20,
  tomlNesting: 16,
  formulaLength: 2000,
  formulaNesting: 32,
  constants: 256,
  species: 256,
  maxwellians: 256,
  sources: 256,
  collisions: 256,
  nameLength: 64,
  cellsPerAxis: 2 ** 24,
  cells: 2 ** 27,
  /** For one, two and three velocity dimensions. */
  order: [512, 128, 48],
  symmetricOrder: [2048, 256, 96],
  frames: 1e6,
  velocityPoints: 4096,
} as const;
