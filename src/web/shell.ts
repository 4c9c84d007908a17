import type { PageData } from '../report/page-data.js';
import { notice } from './blocks.js';
import { type Content, h, refill } from './dom.js';
import { capitalise, day, plural, setCurrency } from './format.js';
import { searchForm, themeButton } from './header-controls.js';
import { type IconName, icon } from './icons.js';
import { addressOf, parseAddress, type Scene, type View } from './scene.js';
import { segmentationsOf } from './segmentations.js';
import { audiencesView } from './views/audiences.js';
import { customerView } from './views/customer.js';
import { dataView } from './views/data.js';
import { gapCard } from './views/gap.js';
import { journeysView } from './views/journeys.js';
import { movementView } from './views/movement.js';
import { overviewView } from './views/overview.js';
import { predictionsView } from './views/predictions.js';
import { segmentsView } from './views/segments.js';

type Status = 'live' | 'waiting' | 'disconnected' | 'locked';

const VIEWS: [name: IconName, view: View][] = [
  ['overview', overviewView],
  ['segments', segmentsView],
  ['movement', movementView],
  ['journeys', journeysView],
  ['predictions', predictionsView],
  ['audiences', audiencesView],
  ['data', dataView],
  ['customer', customerView],
];

/** They ask the service themselves, so a report has neither. */
const LIVE_VIEWS = ['audiences', 'customer'];

/** A pointer that rests for longer has been left there, and its tip no longer holds the page. */
const TIP_HOLD_MS = 8_000;

/** The frame around the views: navigation, heading, and the state of the connection. */
export class Shell {
  isPaused = false;
  readonly #views: typeof VIEWS;
  readonly #choices = new Map<string, string>();
  readonly #nav = h('nav', { 'aria-label': 'Views' });
  readonly #title = h('h1', { tabindex: '-1' });
  readonly #source = h('p', { class: 'source' });
  readonly #status = h('span', { class: 'status', role: 'status' });
  readonly #banner = h('div', { class: 'banner', role: 'alert' });
  readonly #view = h('div', { class: 'stack', id: 'view' });
  #data: PageData | undefined;
  #latest: PageData['overview'] | undefined;
  #drawn: PageData | undefined;
  #state: Status = 'waiting';
  #current = '';
  #isPressed = false;
  #pointer = { x: 0, y: 0, movedAt: 0 };

  constructor(private readonly live: Scene['live']) {
    this.#views = VIEWS.filter(([name]) => live || !LIVE_VIEWS.includes(name));
    const tools = live && [searchForm(), this.#status, this.#pauseButton()];
    document.body.append(
      h(
        'aside',
        {},
        h('div', {}, h('div', { class: 'brand' }, icon('segments'), 'Shoal'), this.#nav),
      ),
      h(
        'main',
        {},
        h(
          'header',
          {},
          h('div', {}, this.#title, this.#source),
          h('div', { class: 'tools' }, tools, themeButton()),
        ),
        this.#banner,
        this.#view,
      ),
    );
    addEventListener('hashchange', () => this.#navigate());
    for (const name of ['pointerdown', 'pointerup', 'pointercancel']) {
      addEventListener(name, () => {
        this.#isPressed = name === 'pointerdown';
      });
    }
    // A browser may also report a pointer under which the page has moved.
    addEventListener('pointermove', ({ x, y }) => {
      if (x !== this.#pointer.x || y !== this.#pointer.y)
        this.#pointer = { x, y, movedAt: performance.now() };
    });
    this.cover(notice('Loading…'));
    this.setStatus('waiting');
  }

  /** Shows this in place of any view, until there is data again. */
  cover(content: Content): void {
    this.#data = undefined;
    this.#draw();
    refill(this.#view, content);
  }

  /** `latest` has newer sizes than `data`, for the views that list segments. */
  update(data: PageData, latest = data.overview): void {
    const isFirst = !this.#data;
    if (this.isPaused && !isFirst) return;
    this.#data = data;
    this.#latest = latest;
    const isAffected = data !== this.#drawn || this.#showsLatest();
    if (isFirst || (isAffected && !this.#isInUse())) this.#draw();
  }

  setStatus(state: Status, explanation = ''): void {
    this.#state = state;
    const text = this.isPaused && state === 'live' ? 'paused' : state;
    this.#status.dataset.state = text;
    // Set only on a change, since a screen reader says it aloud each time.
    if (this.#status.textContent !== capitalise(text)) this.#status.textContent = capitalise(text);
    if (this.#banner.textContent !== explanation) this.#banner.textContent = explanation;
  }

  /** Charts keep to the sizes of their own sample's moment, so that they agree with each other. */
  #showsLatest(): boolean {
    return ['overview', 'journeys', ...LIVE_VIEWS].includes(this.#current);
  }

  /** Drawing anew would close an open list or a tip, lose a click, or drop a selection. */
  #isInUse(): boolean {
    const open = CSS.supports('selector(:open)') ? 'select:open' : 'select:focus';
    const isPointing = performance.now() - this.#pointer.movedAt < TIP_HOLD_MS;
    const tip = isPointing ? ', .chart:hover [aria-label=tip] text' : '';
    const busy = `${open}, [aria-busy=true]${tip}`;
    return (
      this.#isPressed || this.#view.querySelector(busy) !== null || getSelection()?.type === 'Range'
    );
  }

  #pauseButton(): HTMLElement {
    const click = (): void => {
      this.isPaused = !this.isPaused;
      button.textContent = this.isPaused ? 'Resume' : 'Pause';
      this.setStatus(this.#state, this.#banner.textContent ?? '');
    };
    const button = h('button', { click }, 'Pause');
    return button;
  }

  #navigate(): void {
    const before = this.#current;
    this.#draw();
    if (this.#current === before) return;
    scrollTo(0, 0);
    this.#title.focus({ preventScroll: true });
  }

  #draw(): void {
    const address = parseAddress(location.hash);
    const [name, view] = this.#views.find(([each]) => each === address.view) ?? this.#views[0];
    if (name !== this.#current) this.#enter(name);
    this.#drawn = this.#data;
    const overview = this.#showsLatest() && this.#latest;
    const data = this.#data && { ...this.#data, ...(overview && { overview }) };
    this.#source.textContent = data ? sourceOf(data) : '';
    if (!data) return;
    setCurrency(data.currency);
    const scrolled = [...this.#view.querySelectorAll('.scroll')].map(({ id, scrollLeft }) => ({
      id,
      scrollLeft,
    }));
    const scene: Scene = {
      data,
      segmentations: segmentationsOf(data),
      subject: address.subject,
      choices: this.#choices,
      redraw: () => this.#draw(),
      live: this.live,
    };
    const { gap } = this.#latest ?? data.overview;
    refill(this.#view, [gap && gapCard(gap), view(scene)]);
    for (const { id, scrollLeft } of scrolled) document.getElementById(id)?.scrollTo(scrollLeft, 0);
  }

  #enter(current: string): void {
    this.#current = current;
    this.#title.textContent = capitalise(current);
    document.title = `${capitalise(current)} · Shoal`;
    const links = this.#views.map(([name]) => {
      const attributes = { href: addressOf(name), 'aria-current': name === current && 'page' };
      return h('a', attributes, icon(name), capitalise(name));
    });
    refill(this.#nav, links);
  }
}

function sourceOf({ files, overview: { asOf } }: PageData): string {
  const names = files && (files.length > 3 ? plural(files.length, 'file') : files.join(', '));
  return [asOf && `As of ${day(asOf)}`, names].filter(Boolean).join(' · ');
}
