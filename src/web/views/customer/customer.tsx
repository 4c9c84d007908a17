import type { VNode } from 'preact';
import type { Dossier } from '../../../report/page-messages.js';
import { Card, CustomerName, Figure, Figures, Grid, Note, Notice, Verbatim } from '../../blocks.js';
import { DownloadButton } from '../../download.js';
import { featureOf } from '../../features.js';
import { count, day, exactMoney, figure, money, percent, plural } from '../../format.js';
import { useAnswer } from '../../live/use-answer.js';
import { useClient, useScene } from '../../scene.js';
import { AudiencesCard, TillCard } from './audience-cards.js';
import { OrdersCard } from './orders.js';
import { AttributesCard, RecommendationsCard } from './profile-cards.js';
import { ReasonsCard } from './reasons.js';

/** A search reads every id, so in a larger shop it is not repeated with each poll. */
const MAX_TO_SEARCH_AGAIN = 100_000;

function Features({ record: { features } }: Dossier): VNode {
  const { windowDays } = useScene().data.totals;
  return (
    <Figures>
      {Object.entries(features).map(([name, value]) => (
        <Figure
          key={name}
          label={featureOf(name).label}
          value={
            value === null ? 'Never ordered' : (name === 'monetary' ? exactMoney : figure)(value)
          }
        >
          {windowDays && !name.endsWith('Days') ? `in the last ${plural(windowDays, 'day')}` : ''}
        </Figure>
      ))}
    </Figures>
  );
}

function Predictions({ record }: Dossier): VNode | null {
  const { spend, buyProbability, expense } = record.predictions;
  if (!spend && expense === null) return null;
  return (
    <Figures>
      {spend && (
        <>
          <Figure label="Predicted spend" value={money(spend.amount)}>
            in {spend.horizonDays} days; likely {money(spend.low)} to {money(spend.high)}
          </Figure>
          {buyProbability !== null && (
            <Figure label="Chance of buying" value={percent(buyProbability)}>
              in {spend.horizonDays} days
            </Figure>
          )}
          <Figure
            label="Next order"
            value={spend.nextOrder ? day(spend.nextOrder) : 'None expected'}
          >
            {spend.nextOrder ? 'the median date, if one comes within a year' : 'within a year'}
          </Figure>
        </>
      )}
      {expense !== null && (
        <Figure label="Predicted expense" value={money(expense)}>
          by their profile alone
        </Figure>
      )}
    </Figures>
  );
}

function Customer({ dossier, asked }: { dossier: Dossier; asked: string }): VNode {
  const client = useClient();
  const {
    record: { customerId: id },
    otherIds,
  } = dossier;
  const alias = [asked, asked.trim(), asked.trim().toLowerCase()].find((each) =>
    otherIds.includes(each),
  );
  return (
    <>
      <div class="toolbar">
        <h2 class="part">
          <Verbatim>{id}</Verbatim>
        </h2>
        <DownloadButton
          name="all their data"
          file={`customer-${id.slice(0, 60)}`}
          format="JSON"
          text="All their data"
          read={() => client.customerData(id)}
        />
      </div>
      {alias !== undefined && (
        <p class="merged">
          <Verbatim>{alias}</Verbatim> was merged into this customer.
        </p>
      )}
      <Features {...dossier} />
      <Predictions {...dossier} />
      <Grid>
        <ReasonsCard {...dossier} />
        <AudiencesCard {...dossier} />
        <TillCard {...dossier} />
        <AttributesCard {...dossier} />
        <RecommendationsCard {...dossier} />
        <OrdersCard key={id} id={id} newest={dossier.sales} />
      </Grid>
    </>
  );
}

function Found({ asked }: { asked: string }): VNode {
  const client = useClient();
  const isLarge = useScene().data.overview.customers > MAX_TO_SEARCH_AGAIN;
  const { value, problem } = useAnswer(
    asked,
    () => client.lookUp(asked),
    (found) => isLarge && 'ids' in found,
  );
  if (problem)
    return (
      <Notice title="The customer could not be looked up">
        <Note>{problem}</Note>
      </Notice>
    );
  if (!value) return <Note>Looking…</Note>;
  if ('dossier' in value) return <Customer dossier={value.dossier} asked={asked} />;
  const { ids, isComplete } = value;
  if (ids.length === 0)
    return (
      <Notice title="No such customer">
        <Note>
          Nobody has the id <Verbatim>{asked}</Verbatim>
          {isComplete
            ? ', or one that starts with it.'
            : '. There are too many customers to try the start of every id.'}
        </Note>
      </Notice>
    );
  const caption = isComplete
    ? `${plural(ids.length, 'id starts', 'ids start')} with what you typed.`
    : `These ${count(ids.length)} start with what you typed, and there may be more. Type more of the id.`;
  return (
    <Card title="Matching customers" caption={caption}>
      <ul class="matching">
        {ids.map((id) => (
          <li key={id}>
            <CustomerName id={id} />
          </li>
        ))}
      </ul>
    </Card>
  );
}

export function CustomerView(): VNode {
  const { subject } = useScene();
  if (subject !== undefined) return <Found asked={subject} />;
  return (
    <Notice title="Find a customer">
      <Note>Type an id or an e-mail address, or the start of one, in the search box.</Note>
    </Notice>
  );
}
