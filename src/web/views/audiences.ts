import type { AudienceSummary, Audiences, Delivery } from '../../audiences/summary.js';
import { card, code, figures, grid, note, notice } from '../blocks.js';
import { layerChart } from '../charts/layers.js';
import { tabsOf } from '../controls.js';
import { type Content, h, refill } from '../dom.js';
import { csvButton } from '../download.js';
import { count, duration, percent, plural } from '../format.js';
import type { Client } from '../live/client.js';
import type { View } from '../scene.js';
import { colorAt } from '../segmentations.js';
import { audienceBox } from './audience-box.js';
import { liftCard, signedMoney } from './lift.js';

/** A change that is under way, or on its first retries, is no cause for alarm. */
const PATIENCE_SECONDS = 60;

function healthOf({ givenUp, oldestSeconds, waiting, failure }: Delivery): string {
  if (givenUp > 0) return 'Needs a resend';
  if (waiting > 0 && failure) return 'Failing';
  return oldestSeconds > PATIENCE_SECONDS ? 'Behind' : 'Healthy';
}

function headline({ members, heldOut, holdout, lift, delivery }: AudienceSummary): HTMLElement {
  return figures([
    ['Members', count(members), 'with those held out'],
    ['Held out', count(heldOut), `${percent(holdout)} by chance`],
    lift
      ? ['Lift', signedMoney(lift.spendPerCustomer), 'a treated customer']
      : ['Lift', '–', holdout > 0 ? 'too early to tell' : 'nobody is held out'],
    delivery && [
      'Webhook',
      healthOf(delivery),
      delivery.waiting > 0
        ? `${count(delivery.waiting)} waiting, for up to ${duration(delivery.oldestSeconds)}`
        : 'nothing waits',
    ],
  ]);
}

function waitingCard({ waitingFor }: AudienceSummary): Content {
  if (waitingFor.length === 0) return undefined;
  return card(
    {
      title: 'Waiting for data',
      caption: 'Until it has come, this audience takes nobody in.',
      isWide: true,
    },
    waitingFor.map(({ message }) => h('p', { class: 'problem' }, message.replace(/^no /, 'No '))),
  );
}

function troubleCard(name: string, { failure, waiting, givenUp }: Delivery): Content {
  const isFailing = failure !== null && waiting + givenUp > 0;
  if (!isFailing && givenUp === 0) return undefined;
  return card(
    { title: 'Delivery', isWide: true },
    isFailing && h('p', { class: 'problem' }, `The last request failed: ${failure}.`),
    givenUp > 0
      ? note(
          `Given up on for ${plural(givenUp, 'customer')}. Once the receiver is fixed, someone with full access runs `,
          code(`shoal audiences --resend ${name} --url ${location.origin}`),
        )
      : note('The changes are kept, and tried again.'),
  );
}

function sizeCard(name: string, audience: AudienceSummary, client: Client): HTMLElement {
  const { when, sizes, members, heldOut } = audience;
  const listed = { id: name, name, file: `audience-${name}`, size: members - heldOut };
  const layer = { name: 'Members', color: colorAt(0), values: sizes.map((each) => each.members) };
  return card(
    {
      title: 'Size over time',
      caption: when,
      controls: csvButton(listed, () => client.members('audiences', name)),
    },
    sizes.length > 1
      ? layerChart(
          sizes.map(({ day }) => day),
          [layer],
          { label: `Members of ${name} over time`, unit: 'Members' },
        )
      : note('The chart begins on its second day.'),
  );
}

function contentOf({ audiences }: Audiences, subject: string | undefined, client: Client): Content {
  const names = Object.keys(audiences);
  if (names.length === 0)
    return notice(
      'No audiences yet',
      note('An audience says who should get an offer, and measures what it earned. Try one below.'),
    );
  const name = names.find((each) => each === subject) ?? names[0];
  const audience = audiences[name];
  const tabs = names.map((each) => ({ name: each, title: each }));
  return [
    tabsOf('audiences', tabs, name, 'Audience') ?? h('h2', { class: 'part' }, name),
    headline(audience),
    grid(
      waitingCard(audience),
      audience.delivery && troubleCard(name, audience.delivery),
      sizeCard(name, audience, client),
      liftCard(audience),
    ),
  ];
}

/** The last answer stays up while a newer one is fetched, and the box keeps what was typed. */
let shown: { holder: HTMLElement; box: HTMLElement; asked: number } | undefined;

export const audiencesView: View = ({ live, subject }) => {
  if (!live) return undefined;
  const { client } = live;
  shown ??= {
    holder: h('div', { class: 'stack' }, note('Loading…')),
    box: audienceBox(client),
    asked: 0,
  };
  const { holder, box } = shown;
  const turn = ++shown.asked;
  client
    .audiences()
    .then(
      (all) => contentOf(all, subject, client),
      (error: Error) => notice('The audiences could not be read', note(error.message)),
    )
    .then((content) => turn === shown?.asked && refill(holder, content));
  return [holder, box];
};
