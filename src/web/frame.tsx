// The layout around every view: navigation, heading and tools.
import type { ComponentChildren, VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { Parent } from './blocks.js';
import { ThemeButton } from './header-controls.js';
import { Icon } from './icons.js';

interface FrameProps extends Parent {
  title: string;
  /** Distinguishes pages that share a title. */
  page?: string;
  /** Where the figures come from, such as the date and the files. */
  source: string;
  links?: ComponentChildren;
  tools?: ComponentChildren;
  banner?: string;
}

export function Frame(props: FrameProps): VNode {
  const { title, page, source, links, tools, banner, children } = props;
  const heading = useRef<HTMLHeadingElement>(null);
  const isFirst = useRef(true);
  useLayoutEffect(() => {
    document.title = `${title} · Shoal`;
    if (isFirst.current) {
      isFirst.current = false;
      return;
    }
    // A screen reader then starts at the top of the new view.
    scrollTo(0, 0);
    heading.current?.focus({ preventScroll: true });
  }, [title, page]);
  return (
    <>
      <aside>
        <div>
          <div class="brand">
            <Icon name="segments" />
            Shoal
          </div>
          {links && <nav aria-label="Views">{links}</nav>}
        </div>
      </aside>
      <main>
        <header>
          <div>
            <h1 ref={heading} tabIndex={-1}>
              {title}
            </h1>
            <p class="source">{source}</p>
          </div>
          <div class="tools">
            {tools}
            <ThemeButton />
          </div>
        </header>
        <div class="banner" role="alert">
          {banner}
        </div>
        <div class="stack" id="view">
          {children}
        </div>
      </main>
    </>
  );
}
