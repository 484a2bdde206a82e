// The receiver's antenna and the ground under it: which calibration and which tides hold, and what their want costs.
import { RAD_PER_DEG } from "../../earth/constants.js";
import { toEarthFixedM } from "../../earth/ellipsoid.js";
import { norm, subtract } from "../../earth/vector.js";
import type { LoadingSite } from "../../formats/blq.js";
import type { Setup } from "../../formats/rinex/observation-header.js";
import { type Findings, quote } from "../findings.js";
import type { AntennaCatalogue, Calibration } from "../products/antennas.js";
import { ofKind, type Product } from "../products/product.js";
import { siteOf } from "../receiver/occupations.js";
import type { Site } from "../site.js";
import { SYSTEMS } from "../systems.js";

/** What the want of a calibration does to the zenith delay and to the height. */
const SIGMAS_M = {
  exact: { delay: 0, height: 0 },
  otherSerial: { delay: 0.003, height: 0.005 },
  noRadome: { delay: 0.005, height: 0.02 },
  corrected: { delay: 0.01, height: 0.05 },
  none: { delay: 0.02, height: 0.1 },
};
/** Within this distance the ocean's load differs by under a millimetre. */
const SAME_LOADING_M = 10_000;

export interface Equipment {
  calibration?: Calibration;
  sigmasM: { delay: number; height: number };
  /** Azimuth of the antenna's north mark. */
  turnRad: number;
  /** Letters of the systems whose phases come corrected for the variations of both antennas. */
  correctedSystems: string;
  loading?: { site: LoadingSite; file: string };
}

function findAntenna(catalogue: AntennaCatalogue, setup: Setup, hasAntex: boolean, findings: Findings) {
  const found = catalogue.receiver(setup);
  const type = quote(setup.antennaType);
  if (typeof found !== "object") {
    const lack = found ? `have the antenna ${type} on one frequency only` : `do not have the antenna ${type}`;
    const cause = hasAntex ? `The ANTEX files ${lack}` : "There is no ANTEX file";
    const detail = `${cause}, so the zenith delay may be 2 cm off. Add the IGS's, and check the header's antenna type.`;
    findings.affectWindows({ code: "noAntennaModel", effect: "degraded", detail });
    return { sigmasM: SIGMAS_M.none };
  }
  if (found.match === "noRadome") {
    const detail = `The ANTEX files have the antenna ${type} only without its radome; that calibration was used.`;
    findings.affectWindows({ code: "noRadomeModel", effect: "note", detail });
  } else if (found.match === "otherSerial") {
    const detail = `The ANTEX files have the antenna ${type} only with serial number ${quote(found.antenna.serial)}, not the header's ${quote(setup.antennaSerial)}; that calibration was used.`;
    findings.affectWindows({ code: "otherAntennaSerial", effect: "note", detail });
  }
  return { calibration: found, sigmasM: SIGMAS_M[found.match] };
}

/** The nearest entry; by name only where an entry does not say where it is. */
function findLoading(products: readonly Product[], { markerName }: Setup, site: Site, findings: Findings) {
  const distanceM = ({ place, name }: LoadingSite) => {
    if (place) return norm(subtract(toEarthFixedM({ ...site, ...place }), site.positionM));
    return markerName && siteOf(name) === siteOf(markerName) ? SAME_LOADING_M : Number.POSITIVE_INFINITY;
  };
  const files = ofKind(products, "oceanLoading");
  const [nearest] = files
    .flatMap(({ name, sites }) => sites.map((entry) => ({ site: entry, file: name, distanceM: distanceM(entry) })))
    .filter((entry) => entry.distanceM <= SAME_LOADING_M)
    .sort((a, b) => a.distanceM - b.distanceM);
  if (!nearest && files.length > 0) {
    const place = `${site.latitudeDeg.toFixed(3)}° N, ${site.longitudeDeg.toFixed(3)}° E`;
    findings.note(
      "noOceanLoading",
      `The BLQ files have no site within ${SAME_LOADING_M / 1000} km of ${place}, so only the main wave of ocean loading was estimated.`,
    );
  }
  return nearest;
}

export function findEquipment(
  products: readonly Product[],
  catalogue: AntennaCatalogue,
  setup: Setup,
  site: Site,
  findings: Findings,
): Equipment {
  const antenna = findAntenna(catalogue, setup, ofKind(products, "antennas").length > 0, findings);
  const { correctedSystems = "", zeroDirectionDeg = 0 } = setup;
  const corrected = [...new Set(correctedSystems)].flatMap((letter) => SYSTEMS[letter]?.title ?? []);
  if (corrected.length > 0) {
    const detail = `The header (SYS / PCVS APPLIED) says that the ${corrected.join(" and ")} phases are corrected for the antennas' variations, so only the offsets were applied. What was corrected cannot be checked, which widens the errors.`;
    findings.affectWindows({ code: "phasesCorrected", effect: "note", detail });
  }
  if (zeroDirectionDeg % 360 !== 0 && antenna.calibration) {
    findings.note(
      "antennaTurned",
      `The antenna's calibration was turned to ${zeroDirectionDeg}°, as ANTENNA: ZERODIR AZI says.`,
    );
  }
  return {
    ...antenna,
    ...(corrected.length > 0 && antenna.calibration && { sigmasM: SIGMAS_M.corrected }),
    turnRad: zeroDirectionDeg * RAD_PER_DEG,
    correctedSystems,
    loading: findLoading(products, setup, site, findings),
  };
}
