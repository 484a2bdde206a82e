/** What a run needs of a product. Its reader passes over the rest, which is far quicker than decoding it. */
export interface Wanted {
  fromGpsS: number;
  untilGpsS: number;
  /** The start of the receiver antenna's type, in capitals. */
  antennaModel: string;
}

export const EVERYTHING: Wanted = {
  fromGpsS: Number.NEGATIVE_INFINITY,
  untilGpsS: Number.POSITIVE_INFINITY,
  antennaModel: "",
};

export const isWithin = ({ fromGpsS, untilGpsS }: Wanted, gpsS: number, marginS: number): boolean =>
  gpsS >= fromGpsS - marginS && gpsS <= untilGpsS + marginS;

/** The times and the systems of all of a file's records, wanted or not. With no record, `letters` is empty. */
export interface Extent {
  fromGpsS: number;
  untilGpsS: number;
  letters: string;
}

export const emptyExtent = (): Extent => ({ fromGpsS: 0, untilGpsS: 0, letters: "" });

export function extend(extent: Extent, satellite: string, gpsS: number): void {
  if (!extent.letters || gpsS < extent.fromGpsS) extent.fromGpsS = gpsS;
  if (gpsS > extent.untilGpsS) extent.untilGpsS = gpsS;
  if (!extent.letters.includes(satellite[0])) extent.letters += satellite[0];
}
