/** The gradient's mapping (Chen and Herring 1997) over the cosine of the elevation, which the line of sight supplies. */
export const gradientMappingPerCosine = (sine: number): number =>
  1 / (sine ** 2 + 0.0032 * Math.sqrt(1 - Math.min(1, sine ** 2)));
