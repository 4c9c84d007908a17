import './styles/theme.css';
import './styles/shell.css';
import './styles/blocks.css';
import './styles/charts.css';
import './styles/tables.css';
import './styles/views.css';
import type { PageData } from '../output/report/page-data.js';
import { Client } from './live/client.js';
import { Feed } from './live/feed.js';
import { Watch } from './live/watch.js';
import { Shell } from './shell.js';

const report: PageData | null = JSON.parse(document.getElementById('page-data')?.textContent ?? '');

if (report) {
  new Shell(undefined).update(report);
} else {
  const [client, feed] = [new Client(), new Feed()];
  new Watch(new Shell({ client, feed }), client, feed).run();
}
