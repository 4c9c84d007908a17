/** Such as `1,234`. */
export const count = (value: number): string => value.toLocaleString('en');

/** Such as "1 sale" or "1,200 sales". */
export const counted = (number: number, noun: string): string =>
  `${count(number)} ${noun}${number === 1 ? '' : 's'}`;
