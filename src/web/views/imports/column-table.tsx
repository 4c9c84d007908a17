// The first rows of a file, with a drop-down list above each column that shows and sets its role.
import type { VNode } from 'preact';
import type { Corrections, FilePreview } from '../../../report/page-messages.js';
import { Note, Table, Verbatim } from '../../blocks.js';
import { Select } from '../../controls.js';

type Role = keyof NonNullable<Corrections['columns']>;
type TableTop = FilePreview['tables'][number];

/** In the order of the list. */
export const ROLE_NAMES: Record<Role, string> = {
  customer: 'Customer',
  email: 'E-mail address',
  phone: 'Phone',
  time: 'Date',
  timeOfDay: 'Time of day',
  timeZone: 'Time zone',
  order: 'Order number',
  item: 'Item',
  category: 'Category',
  quantity: 'Quantity',
  price: 'Unit price',
  amount: 'Line total',
  orderTotal: 'Order total',
  discount: 'Discount',
  tax: 'Tax',
  shipping: 'Shipping',
  refunded: 'Amount refunded',
  currency: 'Currency',
  type: 'Type of row',
  status: 'Order status',
  cancelled: 'Cancelled',
  updated: 'Last changed',
  promotion: 'Promotion',
  payee: 'Payee',
};
const ROLES = Object.keys(ROLE_NAMES) as Role[];

const KINDS: Record<string, string> = {
  customers:
    'It is read as a list of customers, and its other columns as their attributes. If it holds sales, pick its Date column.',
  products: 'It is read as a list of products.',
};

/** The role of each column: the user's choice, or else what the file reader detected. */
function rolesIn(
  { headers, found }: TableTop,
  { columns: picked = {} }: Corrections,
): (Role | undefined)[] {
  return headers.map(
    (header, i) =>
      ROLES.find((role) => picked[role] === i + 1 || picked[role] === header) ??
      ROLES.find((role) => picked[role] === undefined && found?.columns[role] === i),
  );
}

/** Gives a column a new role, and unassigns its previous role. */
function withRole(
  { columns, ...rest }: Corrections,
  column: number,
  before: Role | undefined,
  role: Role | '',
): Corrections {
  return {
    ...rest,
    columns: {
      ...columns,
      ...(before && { [before]: 'none' }),
      ...(role && { [role]: column + 1 }),
    },
  };
}

interface Props {
  table: TableTop;
  corrections: Corrections;
  onCorrect(corrections: Corrections): void;
}

export function ColumnTable({ table, corrections, onCorrect }: Props): VNode {
  const { headers, rows, found } = table;
  const roles = rolesIn(table, corrections);
  const kind = KINDS[found?.kind ?? ''];
  const unread = !found ? 'Automatic' : kind ? 'Attribute' : 'Not used';
  const options = [
    { value: '', label: unread },
    ...ROLES.map((value) => ({ value, label: ROLE_NAMES[value] })),
  ];
  const head = headers.map((header, i) => (
    <div class={roles[i] ? 'column used' : 'column'}>
      <Select
        label={`Read ${header || `column ${i + 1}`} as`}
        options={options}
        value={roles[i] ?? ''}
        onPick={(role) => onCorrect(withRole(corrections, i, roles[i], role as Role | ''))}
      />
      <Verbatim>{header || `Column ${i + 1}`}</Verbatim>
    </div>
  ));
  const used = roles.flatMap((role, i) =>
    role ? (
      <span key={role} class="tag">
        {ROLE_NAMES[role]}: <b>{headers[i] || `column ${i + 1}`}</b>
      </span>
    ) : (
      []
    ),
  );
  return (
    <div>
      <p>{used}</p>
      <Table
        label={`First rows of ${table.name}`}
        head={head}
        rows={rows.map((cells) => headers.map((_, i) => cells[i] ?? ''))}
        kind="first-rows"
      />
      {kind && <Note>{kind}</Note>}
    </div>
  );
}
