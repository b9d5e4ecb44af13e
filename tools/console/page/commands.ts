import type { CommandInfo, Description, SentCommand, Update } from '../protocol.js';
import { Refused, ask } from './api.js';
import { byId, cell, clockTime, element, inputById, naturally, setText } from './dom.js';
import { fieldOf, type FormField } from './fields.js';

function colourOf(status: string | undefined): string {
  if (status === undefined) return 'muted';
  return status === 'OK' ? 'green' : 'red';
}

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
export function commandsPanel({ commands, groundLink, recording }: Description): (update?: Update) => void {
  const chooser = inputById('command');
  const send = inputById('send');
  const outcome = byId('outcome');
  let chosen: { readonly command: CommandInfo; readonly form: FormField } | undefined;
  let awaited: number | undefined;
  let reachable = new Set<string>();
  let listed = '';
  let sending = false;

  // From the ground there is one node with hundreds of commands, so they go by instance.
  const groupOf = ({ name, node }: CommandInfo): string =>
    groundLink === undefined ? node : name.slice(0, Math.max(0, name.lastIndexOf('.')));
  const labels = [...new Set(commands.map(groupOf))].sort(naturally);
  const groups = new Map(labels.map((label) => [label, element('optgroup', { label })]));
  for (const command of commands)
    groups.get(groupOf(command))!.append(element('option', { value: command.name }, command.name));
  chooser.append(...groups.values());
  chooser.hidden = recording !== undefined;
  byId('as-recorded').hidden = recording === undefined;

  const whyNot = ({ node }: CommandInfo): string =>
    groundLink === undefined ? `${node} cannot be reached` : 'The ground link is down';

  function enable(): void {
    send.disabled = !reachable.has(chosen?.command.node ?? '');
    setText(send, chosen && send.disabled ? whyNot(chosen.command) : 'Send');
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

  async function submit(): Promise<void> {
    awaited = undefined;
    sending = true;
    setText(outcome, 'waiting', 'muted');
    try {
      const sent = await ask<SentCommand>('command', { name: chosen!.command.name, args: chosen!.form.read() });
      awaited = sent.id;
    } catch (error) {
      const text = error instanceof Refused ? `Not sent: ${error.message}` : 'No answer. It may have been sent';
      setText(outcome, text, 'red');
    }
    sending = false;
  }

  byId('form').addEventListener('submit', (event) => {
    event.preventDefault();
    if (!sending) void submit();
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
    const latest = JSON.stringify(update.commands);
    if (latest === listed) return;
    listed = latest;
    byId('sent').replaceChildren(...update.commands.toReversed().map(rowOf));
  };
}
