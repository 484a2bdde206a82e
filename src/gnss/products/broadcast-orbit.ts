// A navigation message to a position and a clock: IS-GPS-200 table 20-IV, which Galileo and BeiDou share with their own
// constants; and the GLONASS ICD 5.1, appendix 3.
import { EARTH_GM_M3_PER_S2, EARTH_ROTATION_RAD_PER_S, SPEED_OF_LIGHT_M_PER_S } from "../../earth/constants.js";
import type { KeplerMessage, Message, StateMessage } from "../../formats/rinex/navigation.js";

/** GPS keeps an older value. */
const GPS_GM_M3_PER_S2 = 3.986005e14;
/** Of BeiDou and GLONASS. */
const ROUNDED_ROTATION_RAD_PER_S = 7.292115e-5;
/** 3/2 J₂ times the square of the equator's radius. */
const BULGE_M2 = 1.5 * 1.08262575e-3 * 6_378_136 ** 2;
/** Runge and Kutta's error is then under a millimetre in half an hour. */
const LONGEST_STEP_S = 60;

export interface BroadcastState {
  /** Of the antenna's phase centre, Earth-fixed at that instant. */
  positionM: number[];
  /** Relativity included. */
  clockM: number;
}

/** Returns the relativistic term of the clock beside the position. */
function keplerState(m: KeplerMessage, sinceS: number): BroadcastState {
  const gm = m.satellite[0] === "G" ? GPS_GM_M3_PER_S2 : EARTH_GM_M3_PER_S2;
  const earthRadPerS = m.satellite[0] === "C" ? ROUNDED_ROTATION_RAD_PER_S : EARTH_ROTATION_RAD_PER_S;
  const { semiMajorAxisM: a, eccentricity: e } = m;
  const mean = m.meanAnomalyRad + (Math.sqrt(gm / (a * a * a)) + m.extraMotionRadPerS) * sinceS;
  let eccentric = mean;
  // Newton's method doubles the digits at each turn, and no eccentricity here is over 0.3.
  for (let turn = 0, step = 1; turn < 6 && Math.abs(step) > 1e-7; turn++) {
    step = (mean - eccentric + e * Math.sin(eccentric)) / (1 - e * Math.cos(eccentric));
    eccentric += step;
  }
  const sinE = Math.sin(eccentric);
  const cosE = Math.cos(eccentric);
  const argument = Math.atan2(Math.sqrt(1 - e * e) * sinE, cosE - e) + m.perigeeRad;
  const cos2 = Math.cos(2 * argument);
  const sin2 = Math.sin(2 * argument);
  const corrected = (amplitudes: number[]) => amplitudes[0] * cos2 + amplitudes[1] * sin2;
  const latitude = argument + corrected(m.latitudeCorrectionsRad);
  const radiusM = a * (1 - e * cosE) + corrected(m.radiusCorrectionsM);
  const inclination = m.inclinationRad + m.inclinationRadPerS * sinceS + corrected(m.inclinationCorrectionsRad);
  const node = m.nodeRad + (m.nodeRadPerS - earthRadPerS) * sinceS - earthRadPerS * m.orbitWeekS;
  const xM = radiusM * Math.cos(latitude);
  const yM = radiusM * Math.sin(latitude);
  const flatYM = yM * Math.cos(inclination);
  return {
    positionM: [
      xM * Math.cos(node) - flatYM * Math.sin(node),
      xM * Math.sin(node) + flatYM * Math.cos(node),
      yM * Math.sin(inclination),
    ],
    clockM: (-2 * Math.sqrt(gm * a) * e * sinE) / SPEED_OF_LIGHT_M_PER_S,
  };
}

/** The rate of position and velocity in the turning frame. */
function rate(state: number[], pullMPerS2: number[]): number[] {
  const [x, y, z, vx, vy, vz] = state;
  const squareM2 = x * x + y * y + z * z;
  const central = -EARTH_GM_M3_PER_S2 / (squareM2 * Math.sqrt(squareM2));
  const bulge = (central * BULGE_M2) / squareM2;
  const both = central + bulge * (1 - (5 * z * z) / squareM2);
  const turn = ROUNDED_ROTATION_RAD_PER_S;
  return [
    vx,
    vy,
    vz,
    (both + turn * turn) * x + 2 * turn * vy + pullMPerS2[0],
    (both + turn * turn) * y - 2 * turn * vx + pullMPerS2[1],
    (both + 2 * bulge) * z + pullMPerS2[2],
  ];
}

function advance(state: number[], pullMPerS2: number[], stepS: number): number[] {
  const along = (slope: number[], part: number) => state.map((value, i) => value + part * stepS * slope[i]);
  const first = rate(state, pullMPerS2);
  const second = rate(along(first, 0.5), pullMPerS2);
  const third = rate(along(second, 0.5), pullMPerS2);
  const fourth = rate(along(third, 1), pullMPerS2);
  return state.map((value, i) => value + (stepS / 6) * (first[i] + 2 * second[i] + 2 * third[i] + fourth[i]));
}

/** Follows one message. A GLONASS orbit is integrated on from the time last asked for. */
export class BroadcastOrbit {
  private integrated?: { sinceS: number; state: number[] };

  constructor(readonly message: Message) {}

  /** @param laterS from `gpsS` to the time of transmission by the satellite's own clock. */
  at(gpsS: number, laterS: number): BroadcastState {
    const { message } = this;
    const clockSinceS = gpsS - message.gpsS + laterS;
    const offsetS = message.clockS[0] + clockSinceS * (message.clockS[1] + clockSinceS * message.clockS[2]);
    const state =
      "orbitGpsS" in message
        ? keplerState(message, gpsS - message.orbitGpsS + laterS - offsetS)
        : { positionM: this.integrate(message, clockSinceS - offsetS), clockM: 0 };
    state.clockM += offsetS * SPEED_OF_LIGHT_M_PER_S;
    return state;
  }

  private integrate({ positionM, velocityMPerS, pullMPerS2 }: StateMessage, sinceS: number): number[] {
    let { sinceS: fromS, state } = this.integrated ?? { sinceS: 0, state: [...positionM, ...velocityMPerS] };
    const count = Math.ceil(Math.abs(sinceS - fromS) / LONGEST_STEP_S);
    for (let i = 0; i < count; i++) state = advance(state, pullMPerS2, (sinceS - fromS) / count);
    this.integrated = { sinceS, state };
    return state.slice(0, 3);
  }
}
