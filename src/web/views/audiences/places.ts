// The addresses below `#audiences`. An audience's name has no full stop, so one separates the name
// from a task.
import { addressOf } from '../../address.js';

const TASKS = ['new', 'edit', 'copy'] as const;

export type Task = (typeof TASKS)[number];

export interface Place {
  /** For `new`, the name of a starting point, or empty. */
  name: string;
  task: Task | undefined;
}

export const LIST_ADDRESS = addressOf('audiences');

export const audienceAddress = (name: string, task?: Task): string =>
  addressOf('audiences', task ? `${name}.${task}` : name);

export function placeOf(subject: string): Place {
  const task = TASKS.find((each) => subject.endsWith(`.${each}`));
  return { name: task ? subject.slice(0, -task.length - 1) : subject, task };
}
