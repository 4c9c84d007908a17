/** The ISO 4217 currencies whose minor unit is not a hundredth, by their number of decimals. */
const EXCEPTIONS = {
  0: 'BIF CLP DJF GNF ISK JPY KMF KRW PYG RWF UGX UYI VND VUV XAF XOF XPF',
  3: 'BHD IQD JOD KWD LYD OMR TND',
  4: 'CLF UYW',
};

// `Intl` is unsuitable: it gives the displayed decimals, which are 0 for the rupiah and the
// Lebanese pound.
const DECIMALS = new Map(
  Object.entries(EXCEPTIONS).flatMap(([decimals, codes]) =>
    codes.split(' ').map((code) => [code, Number(decimals)] as const),
  ),
);

/** The decimals of a currency's minor unit, or NaN if the value is not a currency code. */
export function decimalsOf(currency: unknown): number {
  if (typeof currency !== 'string' || !/^[a-z]{3}$/i.test(currency)) return Number.NaN;
  return DECIMALS.get(currency.toUpperCase()) ?? 2;
}
