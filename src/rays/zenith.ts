/** ∂(zenith delay)/∂N at each level in metres, with ln N linear between levels. Its product with N is the delay. */
export function zenithKernelM(heightM: ArrayLike<number>, refractivity: Float64Array): Float64Array {
  const kernel = new Float64Array(heightM.length);
  for (let i = 0; i + 1 < kernel.length; i++) {
    // Simpson's rule, as in the tracer.
    const sixthM = (1e-6 * (heightM[i + 1] - heightM[i])) / 6;
    const ratio = Math.sqrt(refractivity[i + 1] / refractivity[i]);
    kernel[i] += sixthM * (1 + 2 * ratio);
    kernel[i + 1] += sixthM * (1 + 2 / ratio);
  }
  return kernel;
}
