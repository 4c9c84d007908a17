/** The currencies of ISO 4217 whose minor unit is not a hundredth, by its decimals. */
const EXCEPTIONS = {
  0: 'BIF CLP DJF GNF ISK JPY KMF KRW PYG RWF UGX UYI VND VUV XAF XOF XPF',
  3: 'BHD IQD JOD KWD LYD OMR TND',
  4: 'CLF UYW',
};

// Not `Intl`, which gives the decimals that are shown: none for the rupiah or the Lebanese pound.
const DECIMALS = new Map(
  Object.entries(EXCEPTIONS).flatMap(([decimals, codes]) =>
    codes.split(' ').map((code) => [code, Number(decimals)] as const),
  ),
);

/** NaN for what is no currency code. */
export function decimalsOf(currency: unknown): number {
  if (typeof currency !== 'string' || !/^[a-z]{3}$/i.test(currency)) return Number.NaN;
  return DECIMALS.get(currency.toUpperCase()) ?? 2;
}
