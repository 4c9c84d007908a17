// Reads a column that is not nested, a page at a time. hyparquet would decode a whole row group, which
// pandas may make of millions of rows, and would convert a dictionary's value again for every row.
import type { ColumnMetaData, DecodedArray, SchemaElement } from 'hyparquet';
import { parquetHeader, readPage } from 'hyparquet/src/column.js';
import { convert } from 'hyparquet/src/convert.js';
import { getSchemaPath } from 'hyparquet/src/schema.js';
import type { ColumnDecoder, PageHeader } from 'hyparquet/src/types.js';
import { dictionaryPlacesOf, NULL, readOwnValues, usesDictionary } from './data-page.js';
import { DECODING, lengthOf } from './decoding.js';

/** The values of a page or a dictionary. Each gets its form and its length when a row first has it. */
interface Values<Form> {
  raw: DecodedArray;
  forms: Form[];
  /** UNCONVERTED until then. */
  lengths: Int32Array;
}

const UNCONVERTED = -1;
/** A page of up to this size is harmless, whatever the footer says of its column. */
const SMALL_PAGE_BYTES = 2 ** 26;

const valuesOf = <Form>(raw: DecodedArray): Values<Form> => ({
  raw,
  forms: new Array(raw.length),
  lengths: new Int32Array(raw.length).fill(UNCONVERTED),
});

/** For some rows, the place of each one's value. */
interface Block<Form> {
  values: Values<Form>;
  places: Int32Array;
}

/** The limits on a file's size were checked against its footer, so no page may exceed what that says. */
function checkSize(header: PageHeader, chunk: ColumnMetaData): void {
  const { data_page_header, data_page_header_v2, dictionary_page_header } = header;
  const values = (data_page_header ?? data_page_header_v2 ?? dictionary_page_header)?.num_values;
  const mostValues = dictionary_page_header ? 8 * header.uncompressed_page_size : chunk.num_values;
  const isTooLarge =
    header.uncompressed_page_size >
    Math.max(Number(chunk.total_uncompressed_size), SMALL_PAGE_BYTES);
  if (isTooLarge || (values ?? 0) > mostValues) throw new Error('a page is larger than its column');
}

function* blocksOf<Form>(
  chunk: ArrayBuffer,
  metadata: ColumnMetaData,
  decoder: ColumnDecoder,
): Iterator<Block<Form>, never> {
  const reader = { view: new DataView(chunk), offset: 0 };
  let dictionary = valuesOf<Form>([]);
  while (reader.offset < chunk.byteLength) {
    const header = parquetHeader(reader);
    checkSize(header, metadata);
    if (header.type === 'DICTIONARY_PAGE') {
      dictionary = valuesOf(readPage(reader, header, decoder, undefined, undefined, 0).data ?? []);
      continue;
    }
    const bytes = new Uint8Array(chunk, reader.offset, header.compressed_page_size);
    reader.offset += bytes.length;
    if (usesDictionary(header))
      for (const places of dictionaryPlacesOf({ header, bytes, decoder }))
        yield { values: dictionary, places };
    else {
      const { values, places } = readOwnValues({ header, bytes, decoder });
      yield { values: valuesOf(values), places };
    }
  }
  throw new Error('a column has fewer values than its row group has rows');
}

/** One row group's part of a column. */
export class FlatColumn<Form> {
  readonly #decoder: ColumnDecoder;
  readonly #null: Form;
  readonly #blocks: Iterator<Block<Form>, never>;
  #block: Block<Form> = { values: valuesOf([]), places: new Int32Array(0) };
  #next = 0;

  constructor(
    bytes: ArrayBuffer,
    chunk: ColumnMetaData,
    schema: SchemaElement[],
    private readonly formOf: (value: unknown) => Form,
  ) {
    const { path_in_schema: pathInSchema, type, codec } = chunk;
    const schemaPath = getSchemaPath(schema, pathInSchema);
    const { element } = schemaPath[schemaPath.length - 1];
    this.#decoder = { pathInSchema, schemaPath, element, type, codec, ...DECODING };
    this.#blocks = blocksOf(bytes, chunk, this.#decoder);
    this.#null = formOf(null);
  }

  /** Puts the next `count` values at `first`, and then at every `step`th place. Returns their total length. */
  read(count: number, into: Form[], first: number, step: number): number {
    const nullLength = lengthOf(this.#null);
    let length = 0;
    for (let row = 0; row < count; ) {
      if (this.#next === this.#block.places.length)
        [this.#block, this.#next] = [this.#blocks.next().value, 0];
      const { values, places } = this.#block;
      const { forms, lengths } = values;
      let next = this.#next;
      for (; row < count && next < places.length; row++) {
        const place = places[next++];
        if (place !== NULL && !(lengths[place] > UNCONVERTED)) this.#convert(values, place);
        into[first + row * step] = place === NULL ? this.#null : forms[place];
        length += place === NULL ? nullLength : lengths[place];
      }
      this.#next = next;
    }
    return length;
  }

  #convert({ raw, forms, lengths }: Values<Form>, place: number): void {
    if (lengths[place] === undefined) throw new Error('a value is not in its dictionary');
    forms[place] = this.formOf(convert(raw.slice(place, place + 1), this.#decoder)[0]);
    lengths[place] = lengthOf(forms[place]);
  }
}
