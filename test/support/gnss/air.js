// A made-up atmosphere and its excess path, by plain quadrature: nothing of the product's ray tracer.
const [TOP_M, STEPS, RAYS] = [100_000, 600, 900];

/** @returns the surface values, the column's truths, and the excess path as a function of geometric elevation. */
export function makeAir({ antennaRadiusM, satelliteRadiusM }) {
  const [pressureHpa, temperatureK, vaporHpa] = [1008, 290, 13];
  // Heights grow as a square, which removes the singularity of a horizontal ray.
  const layers = [];
  let logPressure = Math.log(pressureHpa);
  for (let i = 0; i < STEPS; i++) {
    const [heightM, depthM] = [TOP_M * ((i + 0.5) / STEPS) ** 2, (TOP_M * (2 * i + 1)) / STEPS ** 2];
    const kelvin = Math.max(216.65, temperatureK - 0.0065 * heightM);
    const vapor = vaporHpa * Math.exp(-heightM / 2000 - (heightM / 9000) ** 2);
    const virtualK = kelvin / (1 - (0.378 * vapor) / Math.exp(logPressure));
    const fall = (9.812 * (1 - heightM / 3.18e6) * depthM) / (287.05 * virtualK);
    const refractivity = (77.607 * Math.exp(logPressure - fall / 2) + (3.747e5 / kelvin - 6.007) * vapor) / kelvin;
    layers.push({ heightM, depthM, refractivity, waterMm: (0.2167 * vapor * depthM) / kelvin });
    logPressure -= fall;
  }

  const rays = Array.from({ length: RAYS }, (_, i) => {
    const apparentRad = 0.002 + (Math.PI / 2 - 0.002) * (i / (RAYS - 1)) ** 2;
    const impactM = (1 + 1e-6 * layers[0].refractivity) * antennaRadiusM * Math.cos(apparentRad);
    const tangentM = (radiusM) => Math.sqrt(radiusM ** 2 - impactM ** 2);
    const topM = antennaRadiusM + TOP_M;
    let angleRad = Math.acos(impactM / satelliteRadiusM) - Math.acos(impactM / topM);
    let pathM = tangentM(satelliteRadiusM) - tangentM(topM);
    for (const { heightM, depthM, refractivity } of layers) {
      const [radiusM, index] = [antennaRadiusM + heightM, 1 + 1e-6 * refractivity];
      angleRad += (impactM * depthM) / (radiusM * tangentM(index * radiusM));
      pathM += (index ** 2 * radiusM * depthM) / tangentM(index * radiusM);
    }
    const [acrossM, upM] = [
      satelliteRadiusM * Math.sin(angleRad),
      satelliteRadiusM * Math.cos(angleRad) - antennaRadiusM,
    ];
    return { elevationRad: Math.atan2(upM, acrossM), logExcess: Math.log(pathM - Math.hypot(acrossM, upM)) };
  });

  return {
    pressureHpa,
    temperatureK,
    relativeHumidityPct: (100 * vaporHpa) / 19.18,
    zenithDelayM: layers.reduce((sum, { refractivity, depthM }) => sum + 1e-6 * refractivity * depthM, 0),
    precipitableWaterMm: layers.reduce((sum, { waterMm }) => sum + waterMm, 0),
    refractivityAt: (heightM) => layers[Math.floor(STEPS * Math.sqrt(heightM / TOP_M))].refractivity,
    excessPathM(elevationRad) {
      const above = rays.findIndex((ray) => ray.elevationRad > elevationRad);
      const [a, b] = rays.slice(above - 1, above + 1);
      const part = (elevationRad - a.elevationRad) / (b.elevationRad - a.elevationRad);
      return Math.exp(a.logExcess + part * (b.logExcess - a.logExcess));
    },
  };
}
