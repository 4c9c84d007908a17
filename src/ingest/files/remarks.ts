/** Counts what is worth a word about a table's rows, to be said once at its end. */
export class Remarks {
  readonly #all = new Map<string, { line: number; count: number }>();

  add(remark: string, line: number): void {
    const known = this.#all.get(remark);
    if (known) known.count++;
    else this.#all.set(remark, { line, count: 1 });
  }

  list(file: string): string[] {
    return [...this.#all].map(([remark, { line, count }]) => {
      const others = count > 1 ? ` and ${(count - 1).toLocaleString('en')} more` : '';
      return `${file}:${line}${others}: ${remark}`;
    });
  }
}
