// Layouts that no table of headers lists: the columns are found by their words and their values.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { toWireEvent } from '../../src/events/json-event.js';
import { LANGUAGES } from '../../src/ingest/files/words/languages/all.js';
import { statusWords } from '../../src/ingest/files/words/meanings.js';
import { TestEngine } from '../support/engine.js';
import { read } from './read.js';

/** Each customer's frequency and monetary, as the engine counts them. */
async function totalsOf(file, options) {
  const { events, rejected } = await read(file, options);
  expect(rejected).toEqual([]);
  const engine = new TestEngine({ segmentations: { rfm: false, value: false, scores: false } });
  await engine.send(events.map((event) => JSON.parse(JSON.stringify(toWireEvent(event)))));
  const totals = [...engine.published].map(([id, { features }]) => [
    id,
    [features.frequency, features.monetary],
  ]);
  return Object.fromEntries(totals);
}

const table = (...lines) => `${lines.join('\n')}\n`;

test.each([
  ['Bestell-Nr.;Bestelldatum;Kunden-Nr.;Gesamtbetrag;Bestellstatus', 'versendet', 'storniert'],
  ['Réf. commande;Date de la commande;Code client;Total TTC;État', 'Livré', 'Annulée'],
  [
    'Nº de pedido;Fecha de venta;Comprador;Importe total;Estado del pedido',
    'Entregado',
    'Cancelado por el comprador',
  ],
  ['num_pedido;data_venda;cod_cliente;valor_total;situacao', 'Concluído', 'Aguardando pagamento'],
  ['Numero ordine;Data ordine;Codice cliente;Importo;Stato', 'Spedito', 'Annullato'],
  ['Bestelnummer;Besteldatum;Klantnummer;Totaalbedrag;Status', 'Verzonden', 'Geannuleerd'],
  ['Numer zamówienia;Data zakupu;Klient;Kwota;Status zamówienia', 'Wysłane', 'Anulowane'],
  [
    'Sipariş Numarası;SİPARİŞ TARİHİ;Müşteri;Toplam Tutar;Sipariş Statüsü',
    'Teslim Edildi',
    'İptal Edildi',
  ],
  ['№ заказа;Дата заказа;Покупатель;Сумма;Статус', 'Выполнен', 'Отменен'],
  [
    'No. Pesanan;Waktu Pesanan Dibuat;Username (Pembeli);Total Pembayaran;Status Pesanan',
    'Selesai',
    'Batal',
  ],
  ['Mã hóa đơn;Ngày bán;Mã khách hàng;Tổng tiền;Trạng thái', 'Hoàn thành', 'Đã hủy'],
  ['订单编号;下单时间;会员卡号;实收金额;订单状态', '买家已付款，等待卖家发货', '交易关闭'],
  ['注文番号;注文日時;顧客ID;合計金額(税込);ステータス', '発送済み', 'キャンセル'],
  ['주문번호;주문일시;회원아이디;총 결제금액;주문상태', '배송완료', '주문취소'],
])('%s is read with no flag', async (header, placed, cancelled) => {
  const rows = [
    `A1;2024-03-01;k1;12;${placed}`,
    `A2;2024-03-01;k1;30;${placed}`,
    `A3;2024-03-02;k1;99;${cancelled}`,
  ];
  expect(await totalsOf(table(header, ...rows))).toEqual({ k1: [2, 42] });
});

test('no status has one meaning in one language and another in the next', () => {
  for (const { statuses } of LANGUAGES)
    for (const meaning of ['placed', 'cancelled', 'refunded'])
      for (const word of statuses[meaning].split(','))
        expect([word, statusWords()(word.trim())]).toEqual([word, meaning]);
});

test.each([
  ['Payment failed', 'cancelled'],
  ['Partially Refunded', 'placed'],
  ['Refund requested', undefined],
  ['Refund failed', undefined],
  ['Pending cancellation', undefined],
  ['Not refunded', undefined],
  ['Devolvido no dia 6', 'refunded'],
  ['Unsuccessful', undefined],
])('the status %s means %s', (cell, meaning) => {
  expect(statusWords()(cell)).toBe(meaning);
});

test.each([
  [
    'a subtotal, tax, shipping and a discount',
    'Subtotal,VAT,Shipping,Discount,Billed',
    ['40,8,5,3,50', '10,2,0,0,12'],
  ],
  ["a seller's fees", 'Amount,Listing fee,Card fee,Takings', ['46,-3,-1,50', '11,-1,0,12']],
  ['a price and a quantity', 'Amount,Qty,Charged', ['25,2,50', '4,3,12']],
  ['headers in an unknown language', 'Hinta,Määrä,Yhteensä', ['12.5,4,50', '6,2,12']],
  ['two totals of equal name', 'Total amount,Tax,Total value', ['45,5,50', '10,2,12']],
])('arithmetic finds what was paid among %s', async (_, header, [first, second]) => {
  const file = table(
    `Customer,Date,${header}`,
    `ann,2024-03-01,${first}`,
    `ann,2024-03-02,${second}`,
  );
  expect(await totalsOf(file)).toEqual({ ann: [2, 62] });
});

test('whatever the order of the columns, the total is the one that the parts add up to', async () => {
  const cents = fc.integer({ min: 100, max: 9_000 });
  const orders = fc.array(fc.tuple(cents, cents, cents), { minLength: 3, maxLength: 8 });
  const columns = fc.shuffledSubarray([0, 1, 2, 3, 4, 5, 6], { minLength: 7 });
  const property = fc.asyncProperty(orders, columns, async (all, order) => {
    const rows = all.map(([goods, tax, fee], i) => [
      `c${i}`,
      '2024-03-01',
      ...[goods, tax, -fee, goods + tax, goods + tax - fee].map((value) =>
        (value / 100).toFixed(2),
      ),
    ]);
    const lines = [['Buyer', 'Date', 'Net Sales', 'Tax', 'Fee', 'Received', 'Payout'], ...rows];
    const { sales } = await read(table(...lines.map((cells) => order.map((i) => cells[i]))));
    expect(sales).toEqual(all.map(([goods, tax], i) => `c${i} 2024-03-01 ${(goods + tax) / 100}`));
  });
  await fc.assert(property, { numRuns: 25 });
});

test("a price that rises with an item's quantity is of the line", async () => {
  const rows = [1, 2, 3, 1].map((count, i) => `ann,2024-03-0${i + 1},tea,${count},${4 * count}`);
  expect(await totalsOf(table('Customer,Date,SKU,Qty,Price', ...rows))).toEqual({ ann: [4, 28] });
});

test('a grid of orders has its ID as the order, and its grand total as the money', async () => {
  const file = table(
    'ID,Purchase Date,Grand Total (Base),Grand Total (Purchased),Status,Customer Email,Subtotal,Total Refunded',
    '000041,2024-03-01 09:00,24,30,Complete,ann,15,0',
    '000042,2024-03-01 17:00,36,45,Closed,ann,25,36',
  );
  expect(await totalsOf(file)).toEqual({ ann: [2, 24] });
  const numbered = table('ID,Date,Customer,Amount', '1,2024-03-01,ann,5', '2,2024-03-01,ann,6');
  expect(await totalsOf(numbered)).toEqual({ ann: [1, 11] });
});

test('repetition says which is the order and which the customer', async () => {
  const rows = Array.from({ length: 240 }, (_, line) => {
    const order = line >> 1;
    return `K${1_000 + order},2024-03-${10 + Math.floor(order / 40)},A${order % 20},T${line % 7},2.50`;
  });
  const totals = await totalsOf(table('Kuitti,Päivä,Asiakas,Tuote,Summa', ...rows), {
    columns: 'amount=Summa',
  });
  expect(totals).toEqual(
    Object.fromEntries(Array.from({ length: 20 }, (_, i) => [`A${i}`, [6, 30]])),
  );
});

test.each([
  [
    'with an order and its total',
    'Order,Status,Date,Customer,Order Lines/Product,Order Lines/Unit Price,Total',
    [
      'S1,Sales Order,2024-03-01,ann,tea,4,9',
      ',,,,pot,5,',
      'S2,Quotation,2024-03-02,ann,tea,4,12',
      ',,,,cup,8,',
    ],
  ],
  [
    'with lines alone',
    'Order,Status,Date,Customer,Product,Amount',
    [
      'S1,paid,2024-03-01,ann,tea,4',
      ',,,,pot,5',
      'S2,void,2024-03-02,ann,tea,4',
      ',,,,cup,8',
      ',,,,Total,21',
    ],
  ],
  [
    'with no order',
    'Type,Status,Date,Customer,Product,Amount',
    ['sale,paid,2024-03-01,ann,tea,4', ',,,,pot,5', 'sale,void,2024-03-02,ann,tea,4', ',,,,cup,8'],
  ],
  [
    'that lack only the customer',
    'Order,Date,Customer,Product,Amount',
    ['S1,2024-03-01,ann,tea,4', 'S1,2024-03-01,,pot,5', 'S2,2024-03-01,,cup,8'],
  ],
])('continuation rows %s belong to the row above', async (_, header, rows) => {
  expect(await totalsOf(table(header, ...rows))).toEqual({ ann: [1, 9] });
});

test('the lines of a rejected row do not join the order above it', async () => {
  const file = table(
    'Order,Date,Customer,Product,Amount',
    'S1,2024-03-01,ann,tea,4',
    'S2,soon,bob,tea,4',
    ',,,pot,5',
  );
  const { sales, rejected } = await read(file);
  expect([sales, rejected.length]).toEqual([['ann 2024-03-01 4'], 2]);
});

test("in a payment account, only customers' payments and their refunds count", async () => {
  const file = table(
    'Datum;Typ;Status;Brutto;Gebühr;Netto;Absender E-Mail-Adresse;Empfänger E-Mail-Adresse;Transaktionscode',
    '14.03.2024;Website-Zahlung;Abgeschlossen;80,00;-2,00;78,00;ann@a.de;shop@a.de;T1',
    '15.03.2024;Rückzahlung;Abgeschlossen;-30,00;0,00;-30,00;shop@a.de;ann@a.de;T2',
    '16.03.2024;Allgemeine Zahlung;Abgeschlossen;-50,00;0,00;-50,00;shop@a.de;boxes@a.de;T3',
    '17.03.2024;Rückzahlung;Abgeschlossen;50,00;0,00;50,00;boxes@a.de;shop@a.de;T4',
    '18.03.2024;Allgemeine Abbuchung;Abgeschlossen;-9,00;0,00;-9,00;shop@a.de;;T5',
  );
  expect(await totalsOf(file)).toEqual({ 'ann@a.de': [1, 50] });
});

test("in a marketplace's ledger, a sale counts before the fees", async () => {
  const file = table(
    'Date,Type,Order number,Buyer username,Net amount,Selling fee,Gross transaction amount',
    '2024-03-01,Order,7-1,ann,36,-4,40',
    '2024-03-01,Shipping label,7-1,ann,-3,--,-3',
    '2024-03-02,Payout,--,--,-33,--,--',
    '2024-03-03,Refund,7-1,ann,-9,1,-10',
  );
  expect(await totalsOf(file)).toEqual({ ann: [1, 30] });
});

test.each([
  [
    "Stripe's payments without their ids, and a guest's",
    [
      'Created date (UTC),Amount,Amount Refunded,Currency,Converted Amount,Converted Currency,Customer ID,Customer Email',
      '2024-03-01 10:00,20,10,eur,18,gbp,cus_1,a@a.org',
      '2024-03-02 10:00,9,0,usd,7,gbp,,Gus@a.org',
    ],
    { cus_1: [1, 9], 'gus@a.org': [1, 7] },
  ],
  [
    "Shopify's gift cards, which count when they are spent",
    [
      'Name,Email,Created at,Total,Lineitem name,Lineitem price,Lineitem taxable',
      '#1,ann,2024-03-01,75,Gift Card - $60,60,false',
      '#1,ann,2024-03-01,,Gift card box,15,true',
      '#2,ann,2024-03-02,20,Gift Card,20,false',
      '#3,bob,2024-03-03,80,Tea,80,true',
    ],
    { ann: [1, 15], bob: [1, 80] },
  ],
  [
    'an order that is cancelled and also has a refund',
    [
      'Order,Customer,Date,Type,Status,Amount',
      '1,ann,2024-03-01,sale,paid,12',
      '2,ann,2024-03-03,refund,paid,-70',
      '2,ann,2024-03-02,sale,void,70',
    ],
    { ann: [1, 12] },
  ],
  [
    'prices with tax, and shipping that each line of the order repeats',
    [
      'Order,Customer,Date,SKU,Qty,Price,Tax,Shipping cost',
      '1,ann,2024-03-01,a,2,10,1.40,5',
      '1,ann,2024-03-01,b,1,30,2.10,5',
    ],
    { ann: [1, 58.5] },
  ],
  [
    'prices that include their tax',
    ['Customer,Date,Price,VAT', 'ann,2024-03-01,11.90,1.90', 'ann,2024-03-02,53.50,3.50'],
    { ann: [2, 65.4] },
  ],
  [
    'a report that is grouped by product',
    [
      'Type,Date,Num,Name,Amount',
      'Teas,,,,',
      'Invoice,2024-03-01,51,ann,20',
      'Credit Memo,2024-03-02,52,ann,-5',
      'Total Teas (loose leaf in tins of 100 g and more),,,,15',
    ],
    { ann: [1, 15] },
  ],
  [
    'yen, in which a comma parts thousands',
    ['Customer,Date,Currency,Amount', 'ann,2024-03-01,JPY,"1,480"', 'ann,2024-03-02,JPY,980'],
    { ann: [2, 2_460] },
  ],
  [
    'a cancellation in a second column',
    [
      'Customer,Date,Amount,Status,Cancelled or returned',
      'ann,2024-03-01,5,paid,',
      'ann,2024-03-02,7,paid,Cancelled',
    ],
    { ann: [1, 5] },
  ],
  [
    "Square's refund of the second of two tenders",
    [
      'Date,Gross Sales,Total Collected,Transaction ID,Payment ID,Event Type,Customer ID',
      '2024-03-04,-80,-80,t2,p2,Refund,ann',
      '2024-03-01,50,50,t1,"p1, p2",Payment,ann',
    ],
    { ann: [1, 0] },
  ],
  [
    "Stripe's lost dispute",
    [
      'id,Created (UTC),Amount,Customer ID,Dispute Status',
      'ch_1,2024-03-01 10:00,30,ann,lost',
      'ch_2,2024-03-02 10:00,8,ann,won',
    ],
    { ann: [2, 8] },
  ],
  [
    "WooCommerce's anonymised orders",
    [
      'order_number,order_date,status,order_total,billing_email,billing_phone',
      '1,2024-03-01,completed,30,deleted@site.invalid,555',
      '2,2024-03-01,completed,9,,000-000-0000',
      '3,2024-03-01,completed,4,ann,',
    ],
    { ann: [1, 4] },
  ],
  [
    'a refund that is only a flag',
    ['Customer,Date,Amount,Refunded?', 'ann,2024-03-01,12,0', 'ann,2024-03-02,70,1'],
    { ann: [2, 12] },
  ],
  [
    'one name in several spellings',
    [
      'Customer,Date,Amount',
      ...['Zoë Li', 'Zoë\u00a0Li', 'Zoe\u0308 Li', 'Ｚoë Li'].map((name) => `${name},2024-03-01,1`),
    ],
    { 'Zoë Li': [1, 4] },
  ],
  [
    'dates under an unknown header, beside ids that look like epoch times',
    ['Tunnus,Customer,Päivä', '1553000111,ann,2024-03-01', '1655000222,ann,2024-03-05'],
    { ann: [2, 0] },
  ],
])('it reads %s', async (_, lines, totals) => {
  expect(await totalsOf(table(...lines))).toEqual(totals);
});
