/** The running values of a simulation, by name. A checkpoint stores them as they are. */
export type Carried = Record<string, number>;
