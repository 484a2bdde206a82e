import { type Geodetic, type LocalFrame, localFrame, toGeodetic } from "../earth/ellipsoid.js";
import { geoidHeightM } from "../earth/geoid.js";
import { add, dot, scale, type Vector } from "../earth/vector.js";

export interface Site extends Geodetic {
  positionM: number[];
  /** Above mean sea level. */
  altitudeM: number;
  frame: LocalFrame;
}

export function siteAt(positionM: Vector): Site {
  const place = toGeodetic(positionM);
  return {
    ...place,
    positionM: [...positionM],
    altitudeM: place.ellipsoidHeightM - geoidHeightM(place.latitudeDeg, place.longitudeDeg),
    frame: localFrame(place.latitudeDeg, place.longitudeDeg),
  };
}

export const toEastNorthUp = ({ east, north, up }: LocalFrame, vector: Vector): number[] => [
  dot(east, vector),
  dot(north, vector),
  dot(up, vector),
];

export const fromEastNorthUp = ({ east, north, up }: LocalFrame, parts: Vector): number[] =>
  add(add(scale(east, parts[0]), scale(north, parts[1])), scale(up, parts[2]));
