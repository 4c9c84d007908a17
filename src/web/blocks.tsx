// The layout components that every view uses.
import { type ComponentChildren, isValidElement, type VNode } from 'preact';
import { addressOf } from './address.js';
import { useScene } from './scene.js';

export interface Parent {
  children?: ComponentChildren;
}

interface CardProps extends Parent {
  title: string;
  caption?: string;
  controls?: ComponentChildren;
  isWide?: boolean;
}

export const Card = ({ title, caption, controls, isWide, children }: CardProps): VNode => (
  <section class={isWide ? 'card wide' : 'card'} aria-label={title}>
    <header>
      <div>
        <h2>{title}</h2>
        {caption && <p class="caption">{caption}</p>}
      </div>
      {controls && <div class="controls">{controls}</div>}
    </header>
    {children}
  </section>
);

export const Grid = ({ children }: Parent): VNode => <div class="grid">{children}</div>;

export const Note = ({ children }: Parent): VNode => <p class="note">{children}</p>;

export const Problem = ({ children }: Parent): VNode => (
  <p class="problem" role="alert">
    {children}
  </p>
);

interface AlertProps extends Parent {
  title: string;
  isWarning?: boolean;
  action?: VNode | false;
}

/** Something that the reader should know or do, with the button that does it. */
export const Alert = ({ title, isWarning, action, children }: AlertProps): VNode => (
  <div class={isWarning ? 'alert warning' : 'alert'}>
    <p>
      <b>{title}.</b> {children}
    </p>
    {action}
  </div>
);

/** Replaces a view that has nothing to show, and says why. */
export const Notice = ({ title, children }: Parent & { title: string }): VNode => (
  <section class="card notice">
    <h2>{title}</h2>
    {children}
  </section>
);

/** A CLI command with the `--url` of the service that serves this page. */
export const Command = ({ text }: { text: string }): VNode => (
  <code>{`npx shoal ${text} --url ${location.origin}${location.pathname.replace(/\/$/, '')}`}</code>
);

/** A row of large figures. */
export const Figures = ({ children }: Parent): VNode => <dl class="figures">{children}</dl>;

export const Figure = ({
  label,
  value,
  children,
}: Parent & { label: string; value: string }): VNode => (
  <div>
    <dt>{label}</dt>
    <dd>
      <b>{value}</b>
      <small>{children}</small>
    </dd>
  </div>
);

interface Colored {
  name: string;
  color: string;
}

/** A segment's name beside its colour. */
export const Chip = ({ of }: { of: Colored }): VNode => (
  <span class="chip" style={{ '--color': of.color }}>
    {of.name}
  </span>
);

export const Legend = ({ of }: { of: readonly Colored[] }): VNode => (
  <div class="legend">
    {of.map((each) => (
      <Chip key={each.name} of={each} />
    ))}
  </div>
);

export const Meter = ({ share, color }: { share: number; color: string }): VNode => (
  <span class="meter" style={{ '--color': color, '--share': Math.max(0, Math.min(1, share)) }} />
);

/** A user's text, with its spaces and its writing direction kept. */
export const Verbatim = ({ children }: Parent): VNode => <bdi class="id">{children}</bdi>;

/** A customer's id. On the live page it links to the customer's view. */
export function CustomerName({ id }: { id: string }): VNode {
  const name = <Verbatim>{id}</Verbatim>;
  return useScene().live ? <a href={addressOf('customer', id)}>{name}</a> : name;
}

interface TableProps {
  label: string;
  head: ComponentChildren[];
  /** Each row's first cell is its heading. A cell that is already a `td` is used unchanged. */
  rows: ComponentChildren[][];
  /**
   * Stable keys, for rows that have controls and may be reordered, so that focus stays with its
   * row.
   */
  keys?: string[];
  kind?: string;
}

function cellOf(content: ComponentChildren, column: number): VNode {
  if (isValidElement(content) && content.type === 'td') return content;
  return column === 0 ? <th scope="row">{content}</th> : <td>{content}</td>;
}

export const Table = ({ label, head, rows, keys, kind }: TableProps): VNode => (
  // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard can scroll it only if it takes focus.
  <section class="scroll" aria-label={`${label}, as a table`} tabIndex={0}>
    <table class={kind}>
      <thead>
        <tr>
          {head.map((each) => (
            <th scope="col">{each}</th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.map((row, i) => (
          <tr key={keys?.[i]}>{row.map(cellOf)}</tr>
        ))}
      </tbody>
    </table>
  </section>
);
