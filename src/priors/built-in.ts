import { readFileSync } from "node:fs";
import { HUMIDITY_AT, PRESSURE_AT, STATE_SIZE } from "../atmosphere/levels.js";
import { saturationPressureHpa, standardPressureHpa } from "../atmosphere/moist-air.js";
import { addOuter } from "../inversion/dense.js";
import { pressureRatio, temperatureBelowK } from "./altitude.js";
import { AirMasses, type AirMassTable, weightsOf } from "./built-in/air-masses.js";
import { type Normals, NormalsGrid } from "./built-in/normals.js";
import { pressureSpreadHpa } from "./built-in/pressure-spread.js";
import { type Shift, shiftToward } from "./built-in/shift.js";
import { THIN_DATA_WIDENING, thinDataFlag } from "./built-in/thin-data.js";
import type { Climatology, Occasion, Season } from "./climatology.js";
import { measuredVaporHpa } from "./conditioning.js";
import { scaleErrors, sigmaAt } from "./moments.js";

export interface BuiltInTable extends AirMassTable {
  digest: string;
  normals: string;
}

const NORMALS_REACH = { reachK: 6, reachShare: 0.1 };
/** One standard error of a shift, as a share of it. */
const SHIFT_DOUBT = 0.7;
const SURFACE_REACH = { reachK: 3, reachShare: 0.15 };
const MOST_REMEMBERED = 64;

/** The climate of one place and day. With no longitude it is that of the whole latitude. */
interface Place {
  logWeights: number[];
  seaLevelHpa: number;
  normals?: Normals;
  shift?: Shift;
}

function measuredShare({ surface = {} }: Occasion): number | undefined {
  const { relativeHumidityPct, temperatureK } = surface;
  if (relativeHumidityPct !== undefined) return relativeHumidityPct / 100;
  const vaporHpa = measuredVaporHpa(surface);
  return vaporHpa !== undefined && temperatureK ? vaporHpa / saturationPressureHpa(temperatureK) : undefined;
}

const shifted = (mean: Float64Array, { shift, seaLevelHpa }: Place): Float64Array =>
  mean.map((x, i) => {
    if (i === PRESSURE_AT) return seaLevelHpa;
    if (!shift) return x;
    return i < HUMIDITY_AT ? x + shift.warmingK[i] : x * shift.byShare[i - HUMIDITY_AT];
  });

/** A mixture of air masses, weighted by latitude, season, the normals, nearby sites and the surface values, and shifted to the normals. */
export class AirMassClimatology implements Climatology {
  readonly name = "built-in";
  readonly digest: string;
  private readonly airMasses: AirMasses;
  private readonly grid: NormalsGrid;
  private readonly places = new Map<string, Place>();

  constructor(table: BuiltInTable) {
    this.digest = table.digest;
    this.airMasses = new AirMasses(table);
    this.grid = new NormalsGrid(table.normals);
  }

  season(occasion: Occasion): Season {
    const { latitudeDeg, dayOfYear } = occasion;
    const place = this.place(occasion);
    const { normals } = place;
    const thin = normals && thinDataFlag(normals);
    const weights = this.weights(occasion, place);
    const blend = this.airMasses.moments(weights);
    const { covariance } = blend;
    const mean = shifted(blend.mean, place);

    const factors = new Float64Array(STATE_SIZE).fill(thin ? THIN_DATA_WIDENING : 1);
    factors[PRESSURE_AT] = pressureSpreadHpa(latitudeDeg, dayOfYear) / sigmaAt(blend, PRESSURE_AT);
    scaleErrors(covariance, factors);
    // The shift is itself in doubt.
    addOuter(
      covariance,
      SHIFT_DOUBT ** 2,
      mean.map((x, i) => (i < PRESSURE_AT ? x - blend.mean[i] : 0)),
    );
    return {
      moments: { mean, covariance },
      site: { latitudeDeg, altitudeM: 0 },
      offTerrainM: normals?.offTerrainM,
      ascentCount: this.airMasses.table.airMasses.reduce(
        (sum, mass, i) => sum + (weights[i] && !mass.home ? mass.ascentCount : 0),
        0,
      ),
      flags: thin ? [thin] : [],
    };
  }

  /** The mean relative state alone, at sea level. */
  mean(occasion: Occasion): Float64Array {
    const place = this.place(occasion);
    return shifted(this.airMasses.mean(weightsOf(place.logWeights)), place);
  }

  private weights(occasion: Occasion, { logWeights, shift }: Place): number[] {
    const [measuredK, share] = [occasion.surface?.temperatureK, measuredShare(occasion)];
    return weightsOf(
      this.airMasses.favour(logWeights, {
        temperatureK: measuredK && temperatureBelowK(measuredK, occasion.altitudeM) - (shift?.warmingK[0] ?? 0),
        share: share && share / (shift?.byShare[0] ?? 1),
        ...SURFACE_REACH,
      }),
    );
  }

  private place(occasion: Occasion): Place {
    const key = [occasion.latitudeDeg, occasion.longitudeDeg, occasion.altitudeM, occasion.dayOfYear].join();
    const place = this.places.get(key) ?? this.describePlace(occasion);
    if (this.places.size >= MOST_REMEMBERED) this.places.clear();
    this.places.set(key, place);
    return place;
  }

  private describePlace({ latitudeDeg, longitudeDeg, altitudeM, dayOfYear }: Occasion): Place {
    const zonal = {
      logWeights: this.airMasses.logFrequencies(latitudeDeg, dayOfYear),
      seaLevelHpa: standardPressureHpa(0),
    };
    if (longitudeDeg === undefined) return zonal;
    const normals = this.grid.at(latitudeDeg, longitudeDeg, altitudeM, dayOfYear);
    const general = this.airMasses.favour(zonal.logWeights, {
      temperatureK: temperatureBelowK(normals.temperatureK, altitudeM),
      share: normals.share,
      ...NORMALS_REACH,
    });
    const here = { latitudeDeg, longitudeDeg, altitudeM, dayOfYear };
    const { logWeights, homeShare } = this.airMasses.withHomes(general, here);
    const blend = this.airMasses.moments(weightsOf(general));
    // A site's own air needs no shift.
    const shift = shiftToward(normals, altitudeM, blend, 1 - homeShare);
    const seaLevelHpa = normals.pressureHpa / pressureRatio(altitudeM, blend.mean[0] + shift.warmingK[0]);
    return { logWeights, seaLevelHpa, normals, shift };
  }
}

let loaded: AirMassClimatology | undefined;

export function builtInClimatology(): AirMassClimatology {
  loaded ??= new AirMassClimatology(
    JSON.parse(readFileSync(new URL("../../assets/built-in-prior.json", import.meta.url), "utf8")),
  );
  return loaded;
}
