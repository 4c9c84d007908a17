// What `shoal backup` and `shoal restore` share.
import { counted } from '../base/count-text.js';
import type { Config } from '../config/schema.js';
import { formatTime } from '../events/calendar.js';
import type { Header } from '../runtime/backup/parts.js';
import type { ConfigFlags } from './flags.js';

/** A flag wins over the config, so --data by itself means that folder even if the config names brokers. */
export const isOnKafka = ({ kafka }: Config, { data, brokers }: ConfigFlags): boolean =>
  kafka.brokers !== undefined && (brokers !== undefined || data === undefined);

/** Such as "1,204 customers as of 2024-03-01T12:00:00.000Z". */
export const contentsText = ({ hasOnlyErasures, customers, takenAt }: Header): string =>
  `${hasOnlyErasures ? 'the list of erasures' : counted(customers, 'customer')} as of ${formatTime(takenAt)}`;

export const unreadText = ({ unread }: Header): string =>
  `About ${counted(unread, 'message')} in Kafka had not been read when the backup was taken. Only a service on the same topics will read them.`;
