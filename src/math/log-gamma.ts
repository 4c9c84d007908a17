/** ln Γ(x) for x > 0, by Stirling's series after Γ(x + 1) = x Γ(x) has carried x past 10. */
export function logGamma(x: number): number {
  let z = x;
  let product = 1;
  for (; z < 10; z++) product *= z;
  const r = 1 / (z * z);
  const series = (1 / 12 - r * (1 / 360 - r * (1 / 1260 - r * (1 / 1680 - r / 1188)))) / z;
  return (z - 0.5) * Math.log(z) - z + Math.log(Math.sqrt(2 * Math.PI) / product) + series;
}
