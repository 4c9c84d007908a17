/** So that `tsc` alone is enough before a test. */
export default async function build() {
  await import('../../scripts/build-page.js');
  await import('../../scripts/build-wasm.js');
}
