// Shows the view that the address names, for a report and for the live page.
import type { ComponentChildren, FunctionComponent, VNode } from 'preact';
import { useMemo, useRef } from 'preact/hooks';
import type { PageData } from '../report/page-data.js';
import { addressOf, useAddress } from './address.js';
import type { Parent } from './blocks.js';
import { capitalise, day, plural, setCurrency, setTimeZone } from './format.js';
import { Frame } from './frame.js';
import { Icon, type IconName } from './icons.js';
import type { Client } from './live/client.js';
import { SceneContext } from './scene.js';
import { segmentationsOf } from './segmentations.js';
import { AudiencesView } from './views/audiences/audiences.js';
import { CustomerView } from './views/customer/customer.js';
import { InputView } from './views/data.js';
import { DestinationsView } from './views/destinations.js';
import { GapCard } from './views/gap.js';
import { ImportsView } from './views/imports/imports.js';
import { JourneysView } from './views/journeys.js';
import { MovementView } from './views/movement.js';
import { OverviewView } from './views/overview.js';
import { PredictionsView } from './views/predictions.js';
import { SegmentsView } from './views/segments.js';

interface Route {
  name: IconName;
  View: FunctionComponent;
  /** Whether the view queries the service, and so is absent from a static report. */
  isLive?: boolean;
  /**
   * Whether the view's subject is a segmentation. The selection carries over between such views.
   */
  isBySegmentation?: boolean;
  /** Whether each subject is a separate page, so that changing it scrolls to the top. */
  hasPages?: boolean;
}

const ROUTES: Route[] = [
  { name: 'overview', View: OverviewView, isBySegmentation: true },
  { name: 'segments', View: SegmentsView, isBySegmentation: true },
  { name: 'movement', View: MovementView, isBySegmentation: true },
  { name: 'journeys', View: JourneysView },
  { name: 'predictions', View: PredictionsView },
  { name: 'audiences', View: AudiencesView, isLive: true, hasPages: true },
  { name: 'destinations', View: DestinationsView, isLive: true },
  { name: 'imports', View: ImportsView, isLive: true },
  { name: 'data', View: InputView },
  { name: 'customer', View: CustomerView, isLive: true },
];

function sourceOf({ files, overview: { asOf } }: PageData): string {
  const names = files && (files.length > 3 ? plural(files.length, 'file') : files.join(', '));
  return [asOf && `As of ${day(asOf)}`, names].filter(Boolean).join(' · ');
}

interface ShellProps extends Parent {
  /** Without data, the children are shown in place of any view. */
  data: PageData | undefined;
  live?: Client;
  tools?: ComponentChildren;
  banner?: string;
}

export function Shell({ data, live, tools, banner, children }: ShellProps): VNode {
  const { view, subject } = useAddress();
  const routes = ROUTES.filter(({ isLive }) => live || !isLive);
  const current = routes.find(({ name }) => name === view) ?? routes[0];
  const segmentations = useMemo(() => (data ? segmentationsOf(data) : []), [data]);
  const followed = useRef<string | undefined>(undefined);
  if (current.isBySegmentation) followed.current = subject;
  const segmentation = segmentations.find(({ name }) => name === followed.current)?.name;
  // Memoized, so that charts are redrawn only for new data.
  const content = useMemo(() => {
    if (!data) return undefined;
    setCurrency(data.currency);
    setTimeZone(data.timeZone);
    return (
      <SceneContext.Provider value={{ data, segmentations, subject, live }}>
        {data.overview.gap && <GapCard gap={data.overview.gap} />}
        <current.View />
      </SceneContext.Provider>
    );
  }, [data, segmentations, subject, live, current]);
  const links = routes.map((route) => (
    <a
      key={route.name}
      href={addressOf(route.name, route.isBySegmentation ? segmentation : undefined)}
      aria-current={route === current ? 'page' : undefined}
    >
      <Icon name={route.name} />
      {capitalise(route.name)}
    </a>
  ));
  return (
    <Frame
      title={capitalise(current.name)}
      page={current.hasPages ? subject : undefined}
      source={data ? sourceOf(data) : ''}
      links={links}
      tools={tools}
      banner={banner}
    >
      {content ?? children}
    </Frame>
  );
}
