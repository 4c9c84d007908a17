import { code, note, notice } from '../blocks.js';
import { type Content, h } from '../dom.js';

/** Shows a form, and resolves with the token that is typed into it. */
export function askForToken(show: (form: Content) => void, problem?: string): Promise<string> {
  return new Promise((resolve) => {
    // A token must fit in a header, so it is printable ASCII.
    const pattern = '\\s*[!-~]+\\s*';
    const input = h('input', {
      id: 'token',
      type: 'password',
      required: true,
      pattern,
      autocomplete: 'current-password',
    });
    const submit = (event: Event): void => {
      event.preventDefault();
      resolve(input.value.trim());
    };
    show(
      notice(
        'This Shoal needs a token',
        note(
          'It holds personal data. Enter the ',
          code('SHOAL_READ_TOKEN'),
          ' or the ',
          code('SHOAL_TOKEN'),
          ' that it was started with.',
        ),
        h(
          'form',
          { submit },
          h('label', { for: 'token' }, 'Token'),
          input,
          h('button', { class: 'primary' }, 'Open'),
        ),
        problem && h('p', { class: 'problem', role: 'alert' }, problem),
      ),
    );
    input.focus();
  });
}
