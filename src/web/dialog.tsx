import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { messageOf } from '../base/errors.js';
import { type Parent, Problem } from './blocks.js';

interface DialogProps extends Parent {
  title: string;
  /** The button beside Close, if any. */
  action?: VNode | false;
  onClose(): void;
}

/** A modal dialog, open for as long as it is rendered. */
export function Dialog({ title, action, onClose, children }: DialogProps): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => dialog.current?.showModal(), []);
  // Closing with `dialog.close()` returns focus to the button that opened the dialog.
  return (
    <dialog ref={dialog} class="card" aria-label={title} onClose={onClose}>
      <h2>{title}</h2>
      {children}
      <footer>
        <button type="button" onClick={() => dialog.current?.close()}>
          Close
        </button>
        {action}
      </footer>
    </dialog>
  );
}

interface ConfirmProps extends Omit<DialogProps, 'action'> {
  /** The text of the button. */
  verb: string;
  isDisabled?: boolean;
  /** Resolves with a sentence that says what was done. */
  act(): Promise<string>;
}

/** Shows what an action will do, and carries it out once. */
export function Confirm({ verb, isDisabled, act, children, ...dialog }: ConfirmProps): VNode {
  const [state, setState] = useState<{ isBusy?: boolean; done?: string; problem?: string }>({});
  const start = (): void => {
    if (state.isBusy) return;
    setState({ isBusy: true });
    act().then(
      (done) => setState({ done }),
      (error) => setState({ problem: messageOf(error) }),
    );
  };
  const button = (
    <button
      type="button"
      class="primary"
      disabled={isDisabled}
      aria-busy={state.isBusy}
      onClick={start}
    >
      {verb}
    </button>
  );
  return (
    <Dialog {...dialog} action={!state.done && button}>
      {state.done ? <p role="status">{state.done}</p> : children}
      {state.problem && <Problem>{state.problem}</Problem>}
    </Dialog>
  );
}
