/** Such as `1,234`. */
export const count = (value: number): string => value.toLocaleString('en');
