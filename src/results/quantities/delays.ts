const DELAY_QUANTITIES = [
  ["zenith_total_delay", "zenith total delay", "metres", "totalM", "totalSigmaM"],
  [
    "north_gradient",
    "horizontal delay gradient toward the north",
    "millimetres",
    "northGradientMm",
    "northGradientSigmaMm",
  ],
  [
    "east_gradient",
    "horizontal delay gradient toward the east",
    "millimetres",
    "eastGradientMm",
    "eastGradientSigmaMm",
  ],
] as const;

/** What a series gives for every five minutes, with each one's key in a `Delay`. */
export const DELAY_FIELDS = DELAY_QUANTITIES.flatMap(([name, label, unit, key, sigmaKey]) => [
  { name, label, unit, key, sigmaName: `${name}_sigma`, isSigma: false },
  { name: `${name}_sigma`, label: `standard error of ${label}`, unit, key: sigmaKey, isSigma: true },
]);
