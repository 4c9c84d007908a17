import { expect, test } from 'vitest';
import { column, read } from './read.js';

const amountsOf = ({ events }) =>
  events.flatMap(({ lines }) => lines.map(({ amount }) => amount / 10_000));

test.each([
  'CUSTOMER_ID,InvoiceDate,Invoice No.,StockCode,Qty,Unit Price',
  'user id,event_time,transaction_id,product_id,quantity,price',
  'household_key,Transaction Date,BASKET_ID,UPC,Units,Price Each',
  'Member Number,Purchase Date,Receipt #,Item,Quantity Sold,Item Price',
  'E-mail,Created At,Order #,SKU,QuantityOrdered,Price (EUR)',
  'Kundennummer,Datum,Rechnungsnummer,Artikelnummer,Menge,Stückpreis',
])('%s is recognised, in any order', async (header) => {
  const rows = [header, 'ann,2024-03-01,o1,tea,2,4.50'].map((row) => row.split(','));
  for (const file of [rows, rows.map((row) => row.toReversed())]) {
    expect((await read(file.join('\n'))).events).toMatchObject([
      { customerId: 'ann', orderId: 'o1', lines: [{ itemId: 'tea', quantity: 2e4, amount: 9e4 }] },
    ]);
  }
});

test('a log of customers and dates alone is of purchases', async () => {
  const { events, said } = await read('client,date\nann,2024-03-01\nbob,2024-03-02\n');
  expect(events.map(({ type }) => type)).toEqual(['purchase', 'purchase']);
  expect(said).toContain('monetary is 0');
});

test('of two columns that could serve, the choice is said or asked for', async () => {
  expect((await read('Email,Customer ID,Date\na@b.c,7,2024-03-01\n')).said).toContain(
    'the customer is Customer ID and not Email, as its name is the more usual. --columns customer=Email',
  );
  const twice = 'Customer,Date,Amount,Amount\nann,2024-03-01,1,2\n';
  await expect(read(twice)).rejects.toThrow('could each be the amount');
  await expect(read(twice, { columns: 'amount=Amount' })).rejects.toThrow('columns 3 and 4');
  expect(amountsOf(await read(twice, { columns: 'amount=4' }))).toEqual([2]);
});

test('files.columns names columns, and the flag wins role by role', async () => {
  const file = 'Card,Sold,Paid,"Each, net",Qty\n7,2024-03-01,9,4,2\n';
  const files = { columns: { customer: 'card', time: 2, amount: 'Paid' } };
  expect((await read(file, { files })).sales).toEqual(['7 2024-03-01 9']);
  expect((await read(file, { files, columns: 'customer=5' })).sales).toEqual(['2 2024-03-01 9']);
  expect(amountsOf(await read(file, { files, columns: 'price=Each, net' }))).toEqual([8]);
  const columns = 'price=4,quantity=none';
  expect(amountsOf(await read(file, { files, columns }))).toEqual([4]);
});

test('the usual words for event types are known, and files.types adds more', async () => {
  const words = [
    'Buy',
    'Order Completed',
    'RETURN',
    'view_item',
    'fav',
    'addToCart',
    'scroll',
    'Kauf',
  ];
  const { events, rejected, said } = await read(column('event_name', words), {
    files: { maxRejectedShare: 0.2 },
  });
  expect(events.map(({ type }) => type).join()).toBe('purchase,purchase,refund,view,favorite,cart');
  expect(rejected).toEqual([expect.stringContaining('"Kauf" in column event_name')]);
  expect(said).toContain('f.csv:8: left out, as "scroll" in column event_name is no sale');
  const own = await read(column('event_name', ['Kauf']), {
    files: { types: { kauf: 'purchase' } },
  });
  expect(own.events[0].type).toBe('purchase');
});

test('a Type that is not of events is passed over, with a word', async () => {
  const { events, said } = await read(column('Type', ['Online', 'Store']));
  expect(events).toHaveLength(2);
  expect(said).toContain('Type is not taken as the type');
});

const orders = (header, ...cells) =>
  `Order,Customer,Date,SKU,${header}\n${cells.map((cell, i) => `${i >> 1},ann,2024-03-01,s${i},${cell}\n`).join('')}`;

test.each([
  ['Qty,Price,Total', ['2,3,6', '1,4,4'], [6, 4]],
  ['Qty,Price,Total', ['2,3,10', '1,4,10'], [6, 4]],
  ['Qty,Price,Total', ['2,3,10', '1,4,'], [6, 4]],
  ['Qty,Price,Line Total', ['2,3,5', '1,6,5'], [5, 5]],
  ['Qty,Price,Order Total', ['2,3,12', '1,4,12'], [7.2, 4.8]],
  ['Order Total', ['10', '10', '10', ''], [5, 5, 5, 5]],
  ['Total', ['6', '4', '5', '5'], [6, 4, 5, 5]],
])('%s with %j gives %j', async (header, cells, amounts) => {
  expect(amountsOf(await read(orders(header, ...cells)))).toEqual(amounts);
});

test('a Total that is the same on every line of each order is asked about', async () => {
  const file = orders('Total', '10', '10', '7', '7');
  await expect(read(file)).rejects.toThrow('--columns orderTotal=Total');
  expect(amountsOf(await read(file, { columns: 'orderTotal=Total' }))).toEqual([5, 5, 3.5, 3.5]);
  expect(amountsOf(await read(file, { columns: 'amount=Total' }))).toEqual([10, 10, 7, 7]);
});

test("with its own price column chosen, Shopify's export is read by line", async () => {
  const { events, sales } = await read(
    `Name,Email,Financial Status,Paid at,Currency,Subtotal,Total,Discount Amount,Created at,Lineitem quantity,Lineitem name,Lineitem price,Lineitem sku,Billing Name,Cancelled at,Refunded Amount,Id
#1001,a@example.com,paid,2024-03-02 09:00:00 -0500,USD,28.00,33.00,1.00,2024-03-01 09:00:00 -0500,2,Tea,4.50,T,A,,0.00,51
#1001,,,,,,,,,1,Pot,20.00,P,,,,
#1002,,refunded,,USD,20.00,25.00,0.00,2024-03-03 09:00:00 -0500,1,Pot,20.00,P,,,25.00,52
`,
    { columns: 'price=Lineitem price,status=none,cancelled=none,refunded=none,discount=none' },
  );
  expect(sales).toEqual([
    'a@example.com 2024-03-01 9',
    'a@example.com 2024-03-01 20',
    ' 2024-03-03 20',
  ]);
  expect(events.map(({ orderId }) => orderId)).toEqual(['#1001', '#1001', '#1002']);
});

test('a column of time zones that is turned off is named', async () => {
  const { said } = await read(column('Time Zone', ['Sydney']), { columns: 'timeZone=none' });
  expect(said).toContain('Time Zone is not read');
});

test('further columns become typed attributes, under the names asked for', async () => {
  const file =
    'Customer,Date,Ship Country,Weight,Gift,Zip\nann,2024-03-01,UK,1.5,TRUE,0150\nann,2024-03-02,,2,false,7000\n';
  const attributes = ['shipCountry', 'weight', 'GIFT', 'zip', 'absent'];
  for (const options of [{ attributes }, { files: { attributes } }]) {
    const { events } = await read(file, options);
    expect(events.map((event) => Object.fromEntries(event.attributes))).toEqual([
      { shipCountry: 'UK', weight: 1.5, GIFT: true, zip: '0150' },
      { weight: 2, GIFT: false, zip: '7000' },
    ]);
  }
});
