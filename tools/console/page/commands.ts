import type { CommandInfo, Description, SentCommand, Update } from '../protocol.js';
import { Refused, ask } from './api.js';
import { byId, cell, clockTime, element, inputById, naturally, setText } from './dom.js';
import { fieldOf, type FormField } from './fields.js';

const colourOf = (status: string | undefined): string =>
  status === undefined ? 'muted' : status === 'OK' ? 'green' : 'red';

function rowOf({ time, name, args, status }: SentCommand): HTMLElement {
  const response = cell(status ?? 'waiting', `code ${colourOf(status)}`);
  return element(
    'tr',
    {},
    cell(clockTime(time), 'code muted'),
    cell(args === '{}' ? name : `${name} ${args}`, 'wide'),
    response,
  );
}

/** Given no update, nothing can be sent. */
export function commandsPanel({ commands, nodes }: Description): (update?: Update) => void {
  const chooser = inputById('command');
  const send = inputById('send');
  const outcome = byId('outcome');
  let chosen: { readonly command: CommandInfo; readonly form: FormField } | undefined;
  let awaited: number | undefined;
  let reachable = new Set<string>();
  let listed = '';
  let sending = false;

  for (const label of nodes.toSorted(naturally)) {
    const own = commands.filter(({ node }) => node === label);
    if (own.length > 0)
      chooser.append(
        element('optgroup', { label }, ...own.map(({ name }) => element('option', { value: name }, name))),
      );
  }

  function enable(): void {
    send.disabled = !reachable.has(chosen?.command.node ?? '');
    setText(send, chosen && send.disabled ? `${chosen.command.node} cannot be reached` : 'Send');
  }

  chooser.addEventListener('change', () => {
    const command = commands.find(({ name }) => name === chooser.value);
    chosen = command && { command, form: fieldOf('', command.args) };
    awaited = undefined;
    byId('form').hidden = !chosen;
    byId('fields').replaceChildren(chosen?.form.node ?? '');
    setText(byId('about'), command?.description ?? '');
    setText(outcome, '');
    enable();
  });

  byId('form').addEventListener('submit', (event) => {
    event.preventDefault();
    if (sending) return;
    awaited = undefined;
    sending = true;
    setText(outcome, 'waiting', 'muted');
    void ask<SentCommand>('command', { name: chosen!.command.name, args: chosen!.form.read() })
      .then(
        ({ id }) => (awaited = id),
        (error: unknown) =>
          setText(
            outcome,
            error instanceof Refused ? `Not sent: ${error.message}` : 'No answer. It may have been sent',
            'red',
          ),
      )
      .finally(() => (sending = false));
  });

  return (update) => {
    const nodes = update?.nodes ?? [];
    // A node that runs here passes commands on to those that run elsewhere.
    const canPassOn = nodes.some(([, state]) => state === 'running');
    const reached = nodes.filter(([, state]) => state === 'running' || (state === 'elsewhere' && canPassOn));
    reachable = new Set(reached.map(([name]) => name));
    enable();
    if (!update) return;
    const status = update.commands.find(({ id }) => id === awaited)?.status;
    if (status !== undefined) setText(outcome, status, colourOf(status));
    if (listed === (listed = JSON.stringify(update.commands))) return;
    byId('sent').replaceChildren(...update.commands.toReversed().map(rowOf));
  };
}
