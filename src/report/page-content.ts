import type { PageData } from './page-data.js';
import type { ReplayData } from './replay/replay-data.js';

/** What a page that stands alone holds: a report, or a replay. */
export type PageContent = PageData | { replay: ReplayData };
