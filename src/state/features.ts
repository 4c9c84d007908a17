/** The figures that every customer record carries. */
export interface Features {
  /** Null for a customer who never bought. */
  recencyDays: number | null;
  frequency: number;
  monetary: number;
  items: number;
  lines: number;
}

export function featuresOf({ recencyDays, frequency, monetary, items, lines }: Features): Features {
  return { recencyDays, frequency, monetary, items, lines };
}
