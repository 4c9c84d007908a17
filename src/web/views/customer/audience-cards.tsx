// A customer's status in each audience, and their current offers.
import type { VNode } from 'preact';
import type { AudienceStanding } from '../../../engine/customer-audiences.js';
import type { Dossier } from '../../../report/page-messages.js';
import { Card, Note, Table, Verbatim } from '../../blocks.js';
import { day } from '../../format.js';
import { audienceAddress } from '../audiences/places.js';
import { dataText } from '../audiences/settings.js';

const STATUSES: Record<AudienceStanding['status'], string> = {
  member: 'Member',
  heldOut: 'Held out',
  coolingDown: 'Cooling down',
  capped: 'Contacted too recently',
  optedOut: 'No consent',
};

const linkTo = (name: string): VNode => <a href={audienceAddress(name)}>{name}</a>;

const statusCell = (status: string, reason: string): VNode => (
  <>
    {status}
    <small class="reason">{reason}</small>
  </>
);

export function AudiencesCard({ audiences, notEntered }: Dossier): VNode {
  const rows = [
    ...Object.entries(audiences).map(([name, { status, reason, offer, since }]) => [
      linkTo(name),
      statusCell(STATUSES[status] + (offer ? `, with ${offer}` : ''), reason),
      since ? day(since) : '–',
    ]),
    ...Object.entries(notEntered).map(([name, { reason }]) => [
      linkTo(name),
      statusCell('Not entered', reason),
      '–',
    ]),
  ];
  return (
    <Card title="Their audiences">
      {rows.length > 0 ? (
        <Table
          label="Their audiences"
          head={['Audience', 'Status', 'Last entry']}
          rows={rows}
          kind="moves"
        />
      ) : (
        <Note>They match none.</Note>
      )}
    </Card>
  );
}

export function TillCard({ offers }: Dossier): VNode {
  const rows = offers.map(({ audience, offer, data }) => [
    offer ?? 'Unnamed offer',
    Object.entries(data ?? {}).map(([field, value]) => (
      <span key={field} class="tag">
        <Verbatim>{`${field}: ${dataText(value)}`}</Verbatim>
      </span>
    )),
    linkTo(audience),
  ]);
  return (
    <Card
      title="Their offers"
      caption="What a till would hand out now, the highest priority first."
    >
      {rows.length > 0 ? (
        <Table
          label="Their offers"
          head={['Offer', 'Details', 'Audience']}
          rows={rows}
          kind="moves"
        />
      ) : (
        <Note>They have none.</Note>
      )}
    </Card>
  );
}
