import { numbersIn } from "../columns/fields.js";

/** What stands on the marker. A solution needs it to stay the same. Texts that the header lacks are empty. */
export interface Setup {
  markerName: string;
  /** Model in 16 columns, radome in 4, as ANTEX has them. */
  antennaType: string;
  antennaSerial: string;
  /** From the marker to the antenna's reference point. */
  offsetEastNorthUpM: number[];
  /** The header does not give the offset, and zeros stand for it. */
  lacksOffset?: boolean;
  approximatePositionM?: number[];
  /** Azimuth of the antenna's north mark, where the header gives one. */
  zeroDirectionDeg?: number;
  /** Letters of the systems whose phases are already corrected for phase-centre variations. */
  correctedSystems?: string;
}

export const SETUP_LABELS = [
  "MARKER NAME",
  "ANT # / TYPE",
  "APPROX POSITION XYZ",
  "ANTENNA: DELTA H/E/N",
  "ANTENNA: ZERODIR AZI",
  "SYS / PCVS APPLIED",
] as const;

const [TYPE_COLUMN, TYPE_COLUMNS, MODEL_COLUMNS] = [20, 20, 16];

function readAntenna(text: string): Partial<Setup> {
  // A word that starts just before the type's column, and runs on through it, is the type.
  const early = /(?<= )\S{1,2}$/.exec(text.slice(0, TYPE_COLUMN));
  const start = early && /^\S{3}/.test(text.slice(TYPE_COLUMN)) && /^ {2}/.test(text.slice(early.index - 2));
  const at = start ? early.index : TYPE_COLUMN;
  const rest = text.slice(at).replace(/^ {1,2}(?=\S)/, "");
  const type = rest.slice(0, TYPE_COLUMNS).trim();
  const [, model, radome] = /^(\S{1,15}) {2,}(\S{4})(?: |$)/.exec(rest.slice(0, TYPE_COLUMNS + 3)) ?? [];
  return { antennaSerial: text.slice(0, at).trim(), antennaType: model ? model.padEnd(MODEL_COLUMNS) + radome : type };
}

/** Three numbers, wherever they stand; or fewer in their own columns, where a blank is zero. */
function readTriple(text: string): number[] {
  const numbers = numbersIn(text);
  if (numbers.length === 3 && !text.includes(",")) return numbers;
  return [0, 14, 28].map((at) => Number(text.slice(at, at + 14)));
}

/** The setup with one more record in it; undefined if the record cannot be read. */
export function readSetup(label: (typeof SETUP_LABELS)[number], text: string, setup: Setup): Setup | undefined {
  switch (label) {
    case "MARKER NAME":
      return { ...setup, markerName: text.trim() };
    case "ANT # / TYPE":
      return { ...setup, ...readAntenna(text) };
    case "APPROX POSITION XYZ": {
      const positionM = readTriple(text);
      const radiusM = Math.hypot(...positionM);
      return { ...setup, approximatePositionM: radiusM > 6e6 && radiusM < 7e6 ? positionM : undefined };
    }
    case "ANTENNA: DELTA H/E/N": {
      const [upM, eastM, northM] = readTriple(text);
      const { lacksOffset: _, ...rest } = setup;
      // A fill value, such as 999.9, is no mast.
      return Math.hypot(upM, eastM, northM) < 900 ? { ...rest, offsetEastNorthUpM: [eastM, northM, upM] } : undefined;
    }
    case "ANTENNA: ZERODIR AZI": {
      const zeroDirectionDeg = Number(text);
      return Math.abs(zeroDirectionDeg) <= 360 ? { ...setup, zeroDirectionDeg } : undefined;
    }
    case "SYS / PCVS APPLIED": {
      // The record may name no program and no source, to say that nothing was applied.
      const [, letter = ""] = /^\s*([A-Z]) +\S/.exec(text) ?? [];
      const { correctedSystems = "" } = setup;
      return correctedSystems.includes(letter) ? setup : { ...setup, correctedSystems: correctedSystems + letter };
    }
  }
}
