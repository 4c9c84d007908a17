// The headers are those of shops' exports and of public data sets. The rows are made up.
import { expect, test } from 'vitest';
import { read } from './read.js';

test.each([
  [
    "Square's transactions",
    'Date,Time,Time Zone,Gross Sales,Discounts,Net Sales,Tax,Total Collected,Fees,Net Total,Transaction ID,Event Type,Customer ID,Deposit Date',
    '2024-03-14,09:05:00,London,£8.50,-£1.00,£7.50,£1.50,£9.00,-£0.20,£8.80,t1,Payment,ann,2024-03-15',
  ],
  [
    "Amazon's order report, whose item-price is for the whole quantity",
    'order-id,purchase-date,buyer-email,sku,quantity-purchased,currency,item-price',
    '1-1,2024-03-14T10:00:00+00:00,ann,T,2,USD,9.00',
  ],
  [
    "WooCommerce's one row an order, for a guest",
    'order_id,order_date,paid_date,order_total,order_subtotal,customer_id,customer_user,customer_email,billing_email',
    '5,3/14/2024 6:29:00,3/15/2024 6:29:00,9,8,0,0,old@example.com,ann',
  ],
  [
    'Google Analytics',
    'event_date,event_timestamp,event_name,user_pseudo_id,ecommerce.purchase_revenue',
    '20240314,1710410400000000,purchase,ann,9',
  ],
  [
    'Superstore',
    'Row ID,Order ID,Order Date,Ship Date,Customer ID,Customer Name,Sales,Quantity,Profit',
    '1,A,3/14/2024,3/16/2024,ann,Ann,9,2,1',
  ],
  [
    'The Complete Journey',
    'household_id,basket_id,product_id,quantity,sales_value,transaction_timestamp',
    'ann,1,2,2,9,2024-03-14 06:53:26',
  ],
  [
    "Let's Get Sort-of-Real",
    'SHOP_WEEK,SHOP_DATE,SHOP_HOUR,QUANTITY,SPEND,PROD_CODE,CUST_CODE,BASKET_ID',
    '202411,20240314,19,2,9,P,ann,1',
  ],
  ['H&M', 't_dat,customer_id,article_id,price,sales_channel_id', '2024-03-14,ann,0663,9,2'],
  ['Elo', 'card_id,merchant_id,purchase_amount,purchase_date', 'ann,M,9,2024-03-14 15:33:07'],
  [
    'Quantium',
    'DATE,STORE_NBR,LYLTY_CARD_NBR,TXN_ID,PROD_NBR,PROD_QTY,TOT_SALES',
    '45365,1,ann,1,5,2,9',
  ],
  [
    'a bank',
    'CustomerID,CustomerDOB,TransactionDate,TransactionTime,TransactionAmount (INR)',
    'ann,10/1/94,14/3/2024,143207,9',
  ],
  [
    'a retailer',
    'transaction_id,cust_id,tran_date,Qty,Rate,total_amt,Store_type',
    '1,ann,14-03-2024,2,4,9,e-Shop',
  ],
  [
    'a French shop',
    'N° client;Date de commande;N° commande;Quantité;Montant TTC',
    'ann;14/03/2024;5;2;9,00',
  ],
  [
    'a Spanish shop',
    'ID Cliente;Fecha de compra;Pedido;Producto;Cantidad;Precio',
    'ann;14/03/2024;5;té;2;4,50',
  ],
])('%s is read with no flags', async (_, header, row) => {
  expect((await read(`${header}\n${row}\n`)).sales).toEqual(['ann 2024-03-14 9']);
});

test('an Amount that counts items, as in Ta Feng, is asked about', async () => {
  const file = 'TRANSACTION_DT,CUSTOMER_ID,AMOUNT,SALES_PRICE\n3/14/2024,ann,2,30\n';
  await expect(read(file)).rejects.toThrow('quantity=AMOUNT,amount=SALES_PRICE');
  const columns = 'quantity=AMOUNT,amount=SALES_PRICE';
  expect((await read(file, { columns })).sales).toEqual(['ann 2024-03-14 30']);
  expect((await read(file.replace(',2,', ',60,'))).sales).toEqual(['ann 2024-03-14 60']);
});

test('a bare Id is the customer if it comes back on other days', async () => {
  const { sales, said } = await read('Id,Date,Price\n1,2024-03-01,4\n1,2024-03-09,5\n');
  expect(sales).toEqual(['1 2024-03-01 4', '1 2024-03-09 5']);
  expect(said).toContain('the customer is Id, which has values that come back');
  await expect(read('Id,Date,Price\n1,2024-03-01,4\n1,2024-03-01,5\n')).rejects.toThrow(
    'found no customer',
  );
});

test.each([
  ['Receipt type', 'Sale', 'Refund'],
  ['Transaction Type', 'Invoice', 'Credit Memo'],
])('%s tells a %s from a %s', async (header, sale, refund) => {
  const { events } = await read(
    `Customer,Date,${header}\nann,2024-03-01,${sale}\nann,2024-03-02,${refund}\n`,
  );
  expect(events.map(({ type }) => type)).toEqual(['purchase', 'refund']);
});

test('a file with no header gets a message with the likely positions', async () => {
  await expect(read('1,22,33,pv,1511544070\n')).rejects.toThrow('customer=1,time=5');
});
