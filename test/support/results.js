import { example } from "./client.js";

/** The paper's pass with metres of ripple on it, which no air could cause. */
export function rejectedRequest() {
  const request = example("paper.json");
  for (const observation of request.passes[0].observations)
    observation.excessPathM += 8 * Math.sin(3 * observation.elevationDeg);
  return request;
}

/** Passes that stay far above the horizon. */
export function degradedRequest() {
  const request = example("esbjerg.json");
  const high = (pass) => ({ ...pass, observations: pass.observations.filter(({ elevationDeg }) => elevationDeg > 9) });
  return { ...request, passes: request.passes.map(high).filter(({ observations }) => observations.length > 3) };
}

export const HOSTILE_ID = '=1+1,"<img src=x onerror=alert(1)>&\x1b[2J\né北';
