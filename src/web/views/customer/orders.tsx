import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { messageOf } from '../../../base/errors.js';
import type { ListedSale, SalesPage } from '../../../engine/sales-list.js';
import { Card, Note, Problem, Table, Verbatim } from '../../blocks.js';
import { dayAndTime, exactMoney, figure, plural } from '../../format.js';
import { useClient } from '../../scene.js';

function Order({ orderId, time, status, amount, refunded, lines }: ListedSale): VNode {
  const isRefund = lines.length === 0 && refunded > 0;
  const rows = lines.map((line) => [
    <Verbatim>{line.itemId ?? '–'}</Verbatim>,
    line.category ?? '',
    figure(line.quantity),
    exactMoney(line.amount),
  ]);
  return (
    <details class="order">
      <summary>
        <span>{dayAndTime(time)}</span>
        <span>
          {orderId !== null && <Verbatim>{orderId}</Verbatim>}{' '}
          <small>{isRefund ? 'Refund' : plural(lines.length, 'line')}</small>{' '}
          {status === 'cancelled' && <span class="tag">Cancelled</span>}
          {refunded > 0 && !isRefund && <span class="tag">{exactMoney(refunded)} refunded</span>}
        </span>
        <b>
          {status === 'cancelled' ? (
            <s>{exactMoney(amount)}</s>
          ) : (
            exactMoney(isRefund ? -refunded : amount)
          )}
        </b>
      </summary>
      {lines.length > 0 ? (
        <Table
          label="Lines"
          head={['Item', 'Category', 'Quantity', 'Amount']}
          rows={rows}
          kind="moves"
        />
      ) : (
        <Note>This refund names no order that Shoal holds.</Note>
      )}
    </details>
  );
}

/**
 * The list follows `newest` until the user asks for older orders. After that it is no longer
 * refreshed.
 */
export function OrdersCard({ id, newest }: { id: string; newest: SalesPage }): VNode {
  const client = useClient();
  const [extended, setExtended] = useState<SalesPage>();
  const [problem, setProblem] = useState('');
  const { sales, next } = extended ?? newest;
  const extend = (cursor: string): void => {
    setProblem('');
    client.salesAfter(id, cursor).then(
      (older) => setExtended({ sales: [...sales, ...older.sales], next: older.next }),
      (error) => setProblem(messageOf(error)),
    );
  };
  return (
    <Card title="Orders" caption="Newest first. Open one to see its lines." isWide>
      {sales.map((sale) => (
        <Order key={`${sale.time} ${sale.orderId}`} {...sale} />
      ))}
      {sales.length === 0 && (
        <Note>
          Shoal holds no orders of theirs. Sales that are kept only as daily totals are in the
          download.
        </Note>
      )}
      {next !== null && (
        <button type="button" class="more" onClick={() => extend(next)}>
          Show older orders
        </button>
      )}
      {problem && <Problem>{problem}</Problem>}
    </Card>
  );
}
