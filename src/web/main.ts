import './styles/theme.css';
import './styles/shell.css';
import './styles/blocks.css';
import './styles/charts.css';
import './styles/tables.css';
import './styles/views.css';
import './styles/audiences.css';
import type { PageContent } from '../report/page-content.js';
import { Client } from './live/client.js';
import { Feed } from './live/feed.js';
import { Watch } from './live/watch.js';
import { showReplay } from './replay/replay-page.js';
import { Shell } from './shell.js';

const content: PageContent | null = JSON.parse(
  document.getElementById('page-data')?.textContent ?? '',
);

if (content && 'replay' in content) {
  showReplay(content.replay);
} else if (content) {
  new Shell(undefined).update(content);
} else {
  const [client, feed] = [new Client(), new Feed()];
  new Watch(new Shell({ client, feed }), client, feed).run();
}
