import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { addressOf } from './address.js';
import { Icon } from './icons.js';

/** The page follows the system's theme until this button is pressed. */
export function ThemeButton(): VNode {
  const { dataset } = document.documentElement;
  useLayoutEffect(() => {
    const system = matchMedia('(prefers-color-scheme: dark)');
    const follow = (): void => {
      dataset.theme = system.matches ? 'dark' : 'light';
    };
    follow();
    system.addEventListener('change', follow);
    return () => system.removeEventListener('change', follow);
  }, []);
  const toggle = (): void => {
    dataset.theme = dataset.theme === 'dark' ? 'light' : 'dark';
  };
  const label = 'Switch between light and dark';
  return (
    <button type="button" class="square" aria-label={label} title={label} onClick={toggle}>
      <Icon name="theme" />
    </button>
  );
}

export function SearchForm(): VNode {
  const input = useRef<HTMLInputElement>(null);
  const submit = (event: Event): void => {
    event.preventDefault();
    const text = input.current?.value ?? '';
    location.hash = addressOf('customer', text.trim() === '' ? undefined : text);
  };
  return (
    <search>
      <form onSubmit={submit}>
        <Icon name="customer" />
        <input
          ref={input}
          type="search"
          placeholder="Find a customer"
          aria-label="Customer id or e-mail address"
          autocomplete="off"
          autocapitalize="off"
          spellcheck={false}
          maxLength={1_000}
        />
      </form>
    </search>
  );
}
