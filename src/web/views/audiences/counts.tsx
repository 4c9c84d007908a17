// How many customers an audience has, and why the other matching customers are not in it.
import type { VNode } from 'preact';
import { Card, Figure, Figures, Note, Table } from '../../blocks.js';
import { LayerChart } from '../../charts/layers.js';
import { count, percent, plural } from '../../format.js';
import { colorAt } from '../../segmentations.js';
import { DeliveryFigure } from './delivery.js';
import { listedIn, type NamedAudience } from './named-audience.js';

/** Why a customer who matches does not get the offer. */
export const LEFT_OUT = {
  heldOut: 'Held out, to compare with',
  skipped: 'Skipped: they matched at the start',
  optedOut: 'No consent to marketing',
  coolingDown: 'Cooling down after their last entry',
  capped: 'Contacted too recently',
  pending: 'Would enter if it were running',
};

export function CountFigures(audience: NamedAudience): VNode {
  const { heldOut, holdout, measuring, measureDays, treated, control, delivery } = audience;
  return (
    <Figures>
      <Figure label="On the list" value={count(listedIn(audience))}>
        get the offer now
      </Figure>
      <Figure label="Held out" value={count(heldOut)}>
        {percent(holdout)}, by chance
      </Figure>
      <Figure label="Being measured" value={count(measuring)}>
        for {plural(measureDays, 'day')} each
      </Figure>
      <Figure label="Measured" value={count(treated.customers + control.customers)}>
        count in the result
      </Figure>
      {delivery && <DeliveryFigure {...delivery} />}
    </Figures>
  );
}

export function MatchesCard(audience: NamedAudience): VNode {
  const labels =
    audience.state === 'running' ? { ...LEFT_OUT, pending: 'About to enter' } : LEFT_OUT;
  const rows = (Object.keys(labels) as (keyof typeof labels)[]).map((kind) => [
    labels[kind],
    count(audience[kind]),
  ]);
  return (
    <Card title="Who matches now" caption="Only those who enter are listed, told and measured.">
      <Table
        label="Who matches now"
        head={['Status', 'Customers']}
        rows={[['On the list', count(listedIn(audience))], ...rows]}
      />
    </Card>
  );
}

export function SizeCard({ name, sizes }: NamedAudience): VNode {
  const layer = { name: 'Members', color: colorAt(0), values: sizes.map((each) => each.members) };
  return (
    <Card title="Size over time" caption="Its members, with those held out.">
      {sizes.length > 1 ? (
        <LayerChart
          days={sizes.map(({ day }) => day)}
          layers={[layer]}
          label={`Members of ${name} over time`}
          unit="Members"
        />
      ) : (
        <Note>The chart begins on its second day.</Note>
      )}
    </Card>
  );
}
