/** Where a satellite stands, seen from an antenna on a sphere. */
export interface Target {
  elevationRad: number;
  /** Length of the chord. */
  rangeM: number;
  /** Distance of the antenna from the sphere's centre. */
  antennaRadiusM: number;
}

function chordM(antennaRadiusM: number, satelliteRadiusM: number, elevationRad: number): number {
  const nearestM = antennaRadiusM * Math.cos(elevationRad);
  return Math.sqrt(satelliteRadiusM ** 2 - nearestM ** 2) - antennaRadiusM * Math.sin(elevationRad);
}

/** The target for a satellite at a height above the sphere of radius `earthRadiusM`. */
export function targetAtAltitude(
  earthRadiusM: number,
  antennaAltitudeM: number,
  satelliteAltitudeM: number,
  elevationRad: number,
): Target {
  const antennaRadiusM = earthRadiusM + antennaAltitudeM;
  const rangeM = chordM(antennaRadiusM, earthRadiusM + satelliteAltitudeM, elevationRad);
  return { elevationRad, rangeM, antennaRadiusM };
}

/** The satellite's place from the sphere's centre: across the antenna's vertical, and along it. */
export function satelliteOffset({ elevationRad, rangeM, antennaRadiusM }: Target): { acrossM: number; upM: number } {
  return { acrossM: rangeM * Math.cos(elevationRad), upM: antennaRadiusM + rangeM * Math.sin(elevationRad) };
}
