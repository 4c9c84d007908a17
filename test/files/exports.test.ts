import { expect, test } from 'vitest';
import { plain, SQUARE_REFUND, shopify, square, stripe, woocommerce } from '../support/exports.js';
import { tempFile } from '../support/shoal.js';
import { column, read, readPaths } from './read.js';

const ANN = 'ann@example.com 2024-03-01';

test.each([
  [
    'a discount and a refund',
    shopify({ 'Refunded Amount': '20.00', 'Financial Status': 'partially_refunded' }),
    [`${ANN} 75`],
  ],
  [
    'an order that is called refunded, and is so in part',
    shopify({ 'Refunded Amount': '90.00', 'Financial Status': 'refunded' }),
    [`${ANN} 5`],
  ],
  [
    'orders that did not stand',
    shopify(
      { 'Financial Status': 'voided' },
      { Name: '#2', 'Cancelled at': '2024-03-02 09:00:00 -0500' },
    ),
    [],
  ],
  [
    'cash on delivery',
    shopify({ Email: '', Phone: '+15550100001', 'Financial Status': 'pending' }),
    ['+15550100001 2024-03-01 95'],
  ],
  [
    "WooCommerce's unpaid orders",
    woocommerce(
      { refunded_total: 9.35 },
      { order_number: 2, status: 'wc-pending' },
      { order_number: 3, status: 'failed' },
    ),
    ['bob@example.com 2024-03-01 20'],
  ],
  [
    "Stripe's two currencies, failures and authorisations",
    stripe(
      {},
      {
        id: 'ch_2',
        Currency: 'eur',
        'Converted Amount': '22.00',
        'Amount Refunded': '10.00',
        'Converted Amount Refunded': '11.00',
      },
      { id: 'ch_3', Status: 'Failed', 'Converted Currency': 'aud' },
      { id: 'ch_4', Captured: false },
      {
        id: '',
        Status: 'requires_payment_method',
        'Converted Amount': '',
        'Converted Currency': '',
      },
    ),
    ['cus_1 2024-03-01 20', 'cus_1 2024-03-01 11'],
  ],
  [
    "Stripe's refund in the buyer's currency",
    'id,Created (UTC),Amount,Amount Refunded,Currency,Converted Amount,Converted Currency,Customer ID\nch_1,2024-03-01 10:00,20,10,eur,22,usd,c\n',
    ['c 2024-03-01 11'],
  ],
  [
    "Square's tip and refund",
    square({}, SQUARE_REFUND),
    ['SQ1 2024-03-04 -1.5', 'SQ1 2024-03-01 11.5'],
  ],
  [
    "Etsy's orders",
    'Sale Date,Order ID,Buyer User ID,Full Name,Number of Items,Currency,Order Value,Discount Amount,Shipping,Order Total,Status,Order Net,Adjusted Order Total\n03/14/24,9,ann1,Ann,2,USD,20,2,5,24.5,,22,0\n',
    ['ann1 2024-03-14 24.5'],
  ],
  [
    "Etsy's items",
    'Sale Date,Buyer,Quantity,Price,Discount Amount,Order Shipping,Order Sales Tax,Item Total,Transaction ID,Listing ID,Order ID\n03/14/24,Ann,2,5,3,4,1,10,1,7,9\n03/14/24,Ann,1,20,0,0,0,20,2,8,9\n',
    ['Ann 2024-03-14 32'],
  ],
  [
    "Amazon's report, with a cancelled line and tax on top of the price",
    [
      'amazon-order-id,purchase-date,buyer-email,order-status,sku,item-status,quantity,currency,item-price,item-tax,shipping-price,item-promotion-discount',
      '1-1,2024-03-14T10:00:00+00:00,ann,Shipped,T,Shipped,2,USD,20,1.5,4,-2',
      '1-1,2024-03-14T10:00:00+00:00,ann,Shipped,P,Cancelled,1,USD,9,0,0,0\n',
    ].join('\n'),
    ['ann 2024-03-14 23.5'],
  ],
  [
    "Lightspeed's ledger",
    `Date,Receipt Number,Line Type,Customer Code,Quantity,Discount,Total,Paid,Status,Sku\n${[
      ...[
        '1,Sale,ann,2,1,9,,CLOSED,',
        '1,Sale Line,ann,2,1,9,,CLOSED,T',
        '1,Payment,ann,,,,9,CLOSED,',
      ],
      ...['2,Sale,ann,1,0,5,,VOIDED,', '3,Sale,WALKIN,1,0,4,,CLOSED,'],
    ]
      .map((row) => `2024-03-14,${row}\n`)
      .join('')}`,
    ['ann 2024-03-14 9', ' 2024-03-14 4'],
  ],
  [
    'a refund on a row of its own, with the status of its order',
    "Date,Order #,Status,Customer,Items sold,N. Revenue\n2024-03-01,7,refunded,ann,1,15\n2024-03-02,7,refunded,ann,'-1,'-15\n",
    ['ann 2024-03-01 15', 'ann 2024-03-02 -15'],
  ],
  [
    'a rate of discount',
    'Customer,Date,Qty,Price,Discount\nann,2024-03-01,2,10,0.25\n',
    ['ann 2024-03-01 15'],
  ],
  [
    'a percentage',
    'Customer,Date,Qty,Price,Discount %\nann,2024-03-01,2,10,25\n',
    ['ann 2024-03-01 15'],
  ],
  [
    'a discount that a total holds already',
    'Customer,Date,Sales,Discount\nann,2024-03-01,20,0.25\n',
    ['ann 2024-03-01 20'],
  ],
  [
    "an order's discount and refund that each line repeats",
    'Order,Customer,Date,SKU,Price,Discount Amount,Refunded\n1,ann,2024-03-01,a,60,5,20\n1,ann,2024-03-01,b,40,5,20\n',
    ['ann 2024-03-01 75'],
  ],
  [
    'statuses and refunds with no order column',
    'Customer,Date,Amount,Status,Refund\nann,2024-03-01,9,paid,2\nann,2024-03-02,9,failed,\nann,2024-03-03,9,Refunded,\n',
    ['ann 2024-03-01 7', 'ann 2024-03-03 0'],
  ],
  [
    'a log of versions',
    'Order,Customer,Date,Amount,Updated At\n1,ann,2024-03-01,80,2024-03-03\n1,ann,2024-03-01,100,2024-03-01\n',
    ['ann 2024-03-01 80'],
  ],
  [
    'JSON orders with their lines inside',
    JSON.stringify([
      {
        id: 1,
        customer: 'ann',
        date: '2024-03-01',
        total: 95,
        status: 'paid',
        items: [
          { sku: 'a', qty: 2, price: 30 },
          { sku: 'b', qty: 1, price: 40 },
        ],
      },
      { id: 2, customer: 'ann', date: '2024-03-02', total: 5, status: 'paid', items: [] },
    ]),
    ['ann 2024-03-01 95', 'ann 2024-03-02 5'],
  ],
  [
    'the same with no total',
    JSON.stringify([
      {
        order_id: 1,
        customer: 'ann',
        date: '2024-03-01',
        lines: [
          { sku: 'a', qty: 2, price: 30 },
          { sku: 'b', price: 40 },
        ],
      },
    ]),
    ['ann 2024-03-01 60', 'ann 2024-03-01 40'],
  ],
])('with no flag, it reads %s', async (_, file, sales) => {
  const found = await read(file);
  expect([found.sales.toSorted(), found.rejected]).toEqual([sales.toSorted(), []]);
  expect(found.said).not.toContain('warning');
});

test("an order's total is shared among its lines, in whatever order those stand", async () => {
  const [header, first, second] = shopify({}).trim().split('\n');
  const bare = second.replace('Ann@Example.com', '').replace('2024-03-01 05:00:00 -0500', '');
  const other = shopify({ Name: '#2', Email: 'bob' }).split('\n')[1];
  const { events } = await read([header, bare, other, first, ''].join('\n'));
  expect(events.find(({ orderId }) => orderId === '#1001')).toMatchObject({
    ...{ type: 'order', customerId: 'ann@example.com', time: Date.UTC(2024, 2, 1, 10) },
    lines: [
      { itemId: 'mug', amount: 380_000 },
      { itemId: 'tea', amount: 570_000 },
    ],
  });
  expect((await read([header, second, other, ''].join('\n'))).rejected).toEqual([
    expect.stringMatching(/^2: .*send an order's rows together/),
  ]);
});

test('an order whose total is empty is rejected, and does not count as 0', async () => {
  const { sales, rejected } = await read(shopify({ Total: '' }, { Name: '#2' }));
  expect(sales).toEqual([`${ANN} 95`]);
  expect(rejected).toEqual([2, 3].map((line) => expect.stringMatching(`^${line}: .*has no total`)));
});

test('an unknown status is named, with the lines of its order, until the config gives its meaning', async () => {
  const file = shopify({ 'Financial Status': 'escrow' });
  expect((await read(file, { files: { maxRejectedShare: 1 } })).rejected).toEqual([
    expect.stringContaining('"escrow" in column Financial Status is not a known status'),
    expect.any(String),
  ]);
  expect((await read(file, { files: { statuses: { Escrow: 'placed' } } })).sales).toEqual([
    `${ANN} 95`,
  ]);
});

test("a column of time zones, or UTC in a header, wins over the config's", async () => {
  const timeOf = async (file, options) =>
    new Date(
      (await read(file, { timeZone: 'Asia/Tokyo', ...options })).events[0].time,
    ).toISOString();
  const pacific = square({ 'Time Zone': 'Pacific Time (US & Canada)', Date: '2024-07-01' });
  expect(await timeOf(pacific)).toBe('2024-07-01T17:00:00.000Z');
  expect(await timeOf(square({ 'Time Zone': 'Sydney' }))).toBe('2024-02-29T23:00:00.000Z');
  expect(await timeOf(stripe({}))).toBe('2024-03-01T10:00:00.000Z');
  expect(await timeOf(pacific, { columns: 'timeZone=none' })).toBe('2024-07-01T01:00:00.000Z');
});

test.each([
  [
    ['Guest', 'Walk-in', 'ann'],
    [undefined, undefined, 'ann'],
  ],
  [
    ['0', '0', '0', '17850', '13047'],
    [undefined, undefined, undefined, '17850', '13047'],
  ],
  [
    ['0', '0', '0', '0', '1', '2'],
    [undefined, undefined, undefined, undefined, '1', '2'],
  ],
  [
    ['0', '1', '1', '2'],
    ['0', '1', '1', '2'],
  ],
  [
    ['Ann@Example.com', 'ÅSA@example.com', 'Ann'],
    ['ann@example.com', 'åsa@example.com', 'Ann'],
  ],
])('the customers %j are read as %j', async (cells, ids) => {
  const { events } = await read(column('Customer', cells));
  expect(events.map(({ customerId }) => customerId)).toEqual(ids);
});

const together = (...files) => readPaths(files.map((file, i) => tempFile(`${i}.csv`, file)));

test.each([
  ['as named', (old, later) => [old, later]],
  ['the other way round', (old, later) => [later, old]],
])('of two exports %s, shared orders count once and the later wins', async (_, order) => {
  const old = plain(
    '2,ann,2024-03-02,a,60',
    '2,ann,2024-03-02,b,40',
    '1,ann,2024-03-01,a,5',
    '1,ann,2024-03-01,a,5',
  );
  const later = plain(
    '3,bob,2024-03-09,a,7',
    '2,ann,2024-03-02,a,50',
    '1,ann,2024-03-01,a,5',
    '1,ann,2024-03-01,a,5',
  );
  const { sales, said } = await together(...order(old, later));
  expect(sales.sort()).toEqual([
    'ann 2024-03-01 5',
    'ann 2024-03-01 5',
    'ann 2024-03-02 50',
    'bob 2024-03-09 7',
  ]);
  expect(said).toMatch(
    /2 rows are of orders that .* has too.*\n.*2 rows are of orders of which .* has a later version/,
  );
  const refunded = await together(...order(shopify({}), shopify({ 'Refunded Amount': '20.00' })));
  expect(refunded.sales).toEqual([`${ANN} 75`]);
});

test("files that split an order, or two shops' orders of one number, lose nothing", async () => {
  const split = await together(plain('1,ann,2024-03-01,a,60'), plain('1,ann,2024-03-01,b,40'));
  expect([split.sales, split.said]).toEqual([
    ['ann 2024-03-01 100'],
    expect.stringContaining('are added to those'),
  ]);
  const shops = await together(
    shopify({}),
    shopify({ Email: 'bob', 'Created at': '2024-03-02 05:00:00 -0500' }),
  );
  expect(shops.sales.sort()).toEqual([`${ANN} 95`, 'bob 2024-03-02 95']);
  // One order has the same item in both parts, which by itself would look like a repeat.
  const part = (item) =>
    plain(
      '0,ann,2024-03-01,same,1',
      ...Array.from({ length: 60 }, (_, i) => `${i + 1},ann,2024-03-01,${item},1`),
    );
  expect((await together(part('a'), part('b'))).events).toHaveLength(122);
});
