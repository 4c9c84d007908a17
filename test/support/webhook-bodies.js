// Made-up messages in the shapes that the vendors document.

export const STREET = '9 Herring Lane';

export const TILL = {
  when: 'state == "closed"',
  map: {
    type: '"purchase"',
    id: 'receipt.number',
    customerId: 'card.number',
    time: 'closedAt',
    lines: { from: 'items', itemId: 'sku', quantity: 'qty', amount: 'cents / 100' },
  },
};

export const receipt = (number, card, more = {}) => ({
  state: 'closed',
  receipt: { number },
  card: { number: card, address: STREET },
  closedAt: '2024-03-01T10:00:00Z',
  items: [
    { sku: 'tea', qty: 2, cents: 1_198 },
    { sku: 'mug', qty: 1, cents: 802 },
  ],
  ...more,
});

export const shopifyOrder = (more = {}) => ({
  id: 5_001,
  name: '#1001',
  email: 'Ann@Example.com',
  phone: null,
  test: false,
  created_at: '2024-03-01T05:00:00-05:00',
  processed_at: '2024-03-01T05:00:00-05:00',
  updated_at: '2024-03-01T05:00:02-05:00',
  cancelled_at: null,
  financial_status: 'paid',
  currency: 'USD',
  total_price: '95.00',
  current_total_price: '95.00',
  customer: { id: 7_001, email: 'Ann@Example.com', phone: null },
  shipping_address: { address1: STREET },
  line_items: [
    { sku: 'tea', quantity: 2, price: '30.00', discount_allocations: [{ amount: '10.00' }] },
    { sku: '', name: 'Mug', quantity: 1, price: '40.00', discount_allocations: [] },
  ],
  refunds: [],
  ...more,
});

export const shopifyRefund = (amount, status = 'success') => ({
  transactions: [{ kind: 'refund', status, amount }],
});

export const wooOrder = (more = {}) => ({
  id: 727,
  number: '727',
  status: 'processing',
  currency: 'EUR',
  date_created: '2024-03-01T11:00:00',
  date_created_gmt: '2024-03-01T10:00:00',
  date_modified_gmt: '2024-03-01T10:00:00',
  total: '29.35',
  customer_id: 0,
  billing: { email: 'Bob@Example.com', phone: '', address_1: STREET },
  line_items: [{ name: 'Tea', sku: '', quantity: 2, subtotal: '20.00', total: '18.00' }],
  refunds: [],
  ...more,
});

export const stripeEvent = (charge = {}, more = {}) => ({
  id: 'evt_1',
  object: 'event',
  api_version: '2025-09-30.clover',
  type: 'charge.succeeded',
  created: 1_709_287_201,
  livemode: true,
  data: {
    object: {
      ...{ id: 'ch_1', object: 'charge', customer: 'cus_1', created: 1_709_287_200 },
      ...{ amount: 2_000, amount_captured: 2_000, amount_refunded: 0, currency: 'usd' },
      ...{ status: 'succeeded', paid: true, captured: true },
      billing_details: { address: { line1: STREET } },
      ...charge,
    },
  },
  ...more,
});

export const squareEvent = (payment = {}) => ({
  type: 'payment.updated',
  event_id: 'e1',
  data: {
    type: 'payment',
    object: {
      payment: {
        ...{ id: 'pay1', order_id: 'ord1', customer_id: 'SQ1', status: 'COMPLETED' },
        ...{ created_at: '2024-03-01T10:00:00.000Z', updated_at: '2024-03-01T10:00:01.000Z' },
        amount_money: { amount: 1_000, currency: 'GBP' },
        total_money: { amount: 1_150, currency: 'GBP' },
        billing_address: { address_line_1: STREET },
        ...payment,
      },
    },
  },
});
