// A result that is probably wrong is not given. The command stops, and prints the one that settles it.
import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { run, segment, tempFile } from '../support/shoal.js';
import { column, read } from './read.js';

/** The arguments of the printed command, as a shell would pass them. */
function argumentsIn(stderr) {
  const [, rest] = /\n {2}shoal (.*)\n?$/.exec(stderr);
  return execFileSync('sh', ['-c', `printf '%s\\0' ${rest}`], { encoding: 'utf8' })
    .split('\0')
    .slice(0, -1);
}

test('every open question is put at once, with a command that runs as it is printed', async () => {
  const file = tempFile(
    "ann's sales.csv",
    [
      'Customer;Date;Summa $(touch x);Status',
      'ann;01/02/2024;1.200;Valmis, maksettu',
      "ann;03/02/2024;2.500;Refund d'une",
      '1.23E+15;04/02/2024;3.000;Paid\n',
    ].join('\n'),
  );
  const { status, stderr } = await run('inspect', file);
  expect(status).toBe(2);
  expect(stderr.match(/^shoal: /gm)).toHaveLength(5);
  const [, ...args] = argumentsIn(stderr);
  const { customers } = await segment(...args);
  expect(customers).toMatchObject([{ customer_id: 'ann', frequency: '2', monetary: '1200' }]);
});

const late = (usual, last) => [...Array(2_100).fill(usual), last];

test.each([
  [
    'a column that could be money',
    'Customer,Date,Hinta\nann,2024-03-01,4.50\n',
    '--columns amount=Hinta',
  ],
  [
    'a subtotal beside a likely total',
    'Customer,Date,Subtotal,Total we billed\nann,2024-03-01,4,9\n',
    "--columns 'amount=Total we billed'",
  ],
  [
    'statuses under an unknown header',
    column('Tila', ['shipped', 'cancelled']),
    '--columns status=Tila',
  ],
  [
    'a cancellation far down',
    column('Delivery status', late('Shipped', 'Cancelled')),
    "--columns 'status=Delivery status'",
  ],
  [
    'statuses in unknown words',
    column('Status', ['Valmis', 'Peruttu']),
    '--statuses Valmis=placed,Peruttu=placed',
  ],
  [
    'a refund far down',
    column('Type', late('Online', 'Refund')),
    '--columns type=Type --types Online=purchase',
  ],
  [
    'an unread amount of refunds',
    column('Refunded to card', ['0', '0.50']),
    "--columns 'refunded=Refunded to card'",
  ],
  ['views with no header', 'Customer,Date,Mitä\n1,2024-03-01,pv\n', '--columns type=Mitä'],
  ['a rounded id far down', column('Customer', late('ann', '1.23E+15')), '--rounded-ids drop'],
  [
    'rounded ids beside addresses',
    'Customer ID,Email,Date\n1.23457E+15,a@b.c,2024-03-01\n',
    '--columns customer=Email',
  ],
  [
    "a total after the seller's fees",
    'Customer,Date,Goods,Shipping,Fee,Total\nann,2024-03-01,20,4,-3,21\n',
    '--columns amount=Goods',
  ],
  [
    'orders that a join has repeated',
    'Order,Customer,Date,Amount\n1,ann,2024-03-01,5\n1,ann,2024-03-01,5\n2,bob,2024-03-01,7\n2,bob,2024-03-01,7\n',
    '--columns orderTotal=Amount',
  ],
  ['rounded orders', column('Order', ['4,5E+17']), '--rounded-ids drop'],
])('it stops at %s', async (_, content, flags) => {
  const file = tempFile('f.csv', content);
  const { status, stderr } = await run('inspect', file);
  expect([status, stderr.trim().split('\n').at(-1)]).toEqual([
    2,
    `  shoal inspect ${file} ${flags}`,
  ]);
  expect((await run(...argumentsIn(stderr))).status).toBe(0);
});

test('a role that the user has turned off, or that a filter reads, raises no question', async () => {
  const file = column('Tila', ['paid', 'failed']);
  for (const options of [{ columns: 'status=none' }, { attributes: ['Tila'] }])
    expect((await read(file, options)).events).toHaveLength(2);
  expect(
    (await read('Customer,Date,Hinta\nann,2024-03-01,4.50\n', { columns: 'amount=none' })).sales,
  ).toEqual(['ann 2024-03-01 0']);
});

test('rounded ids are read as empty or as they are, and give way to another column of orders', async () => {
  const idsOf = async (roundedIds) =>
    (await read(column('Customer', ['1.23E+15', '12E45']), { roundedIds })).events.map(
      ({ customerId }) => customerId,
    );
  expect([await idsOf('drop'), await idsOf('keep')]).toEqual([
    [undefined, '12E45'],
    ['1.23E+15', '12E45'],
  ]);
  const { events } = await read('Order ID,Order Number,Customer,Date\n1.2E+15,7,ann,2024-03-01\n');
  expect(events[0].orderId).toBe('7');
});

test('a word with no meaning after it is refused', async () => {
  await expect(read(column('Status', ['x']), { statuses: 'x=gone' })).rejects.toThrow(
    '--statuses: "x" needs a meaning',
  );
});
