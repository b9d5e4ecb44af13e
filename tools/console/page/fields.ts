import type { Shape } from '../protocol.js';
import { element } from './dom.js';

export interface FormField {
  readonly node: HTMLElement;
  read(): unknown;
}

/** Longer arrays are typed as JSON. */
const MAX_SEPARATE = 16;

/** Gives the value, or throws an error that says what is expected. */
type Parse = (text: string) => unknown;

function expect(holds: boolean, what: string): void {
  if (!holds) throw new Error(`Expected ${what}`);
}

function parserOf(shape: Shape): Parse {
  return (typed) => {
    const text = typed.trim();
    switch (shape.kind) {
      case 'integer': {
        const fits =
          /^(-?\d+|0x[\da-f]+)$/i.test(text) && BigInt(text) >= BigInt(shape.min) && BigInt(text) <= BigInt(shape.max);
        expect(fits, `a whole number from ${shape.min} to ${shape.max}`);
        return String(BigInt(text));
      }
      case 'float':
        expect(
          text !== '' && Math.abs(Number(text)) <= shape.max,
          `a number that fits ${shape.name}, such as 1.5 or 2e-3`,
        );
        return Number(text);
      case 'string':
        expect(new TextEncoder().encode(typed).length <= shape.maxBytes, `at most ${shape.maxBytes} bytes of text`);
        return typed;
      case 'bytes': {
        const digits = text.replace(/\s/g, '');
        expect(
          /^([\da-f]{2})*$/i.test(digits) && digits.length / 2 <= shape.maxBytes,
          `up to ${shape.maxBytes} pairs of hexadecimal digits`,
        );
        return digits;
      }
      case 'array': {
        const items: unknown = text.startsWith('[') ? JSON.parse(text) : undefined;
        expect(Array.isArray(items) && items.length === shape.length, `a JSON list of ${shape.length} items`);
        return items;
      }
      default:
        expect(text !== '', 'a choice');
        return shape.kind === 'bool' ? text === 'true' : text;
    }
  };
}

function choicesOf(shape: Shape): readonly string[] | undefined {
  if (shape.kind === 'enum') return shape.constants;
  return shape.kind === 'bool' ? ['true', 'false'] : undefined;
}

function group(label: string, parts: readonly FormField[], read: () => unknown): FormField {
  const nodes = parts.map(({ node }) => node);
  return {
    read,
    node: label === '' ? element('div', {}, ...nodes) : element('fieldset', {}, element('legend', {}, label), ...nodes),
  };
}

/** Nothing is filled in beforehand, so no value is sent that the operator did not choose. */
export function fieldOf(label: string, shape: Shape): FormField {
  if (shape.kind === 'struct') {
    const parts = shape.fields.map(([name, inner]) => fieldOf(name, inner));
    return group(label, parts, () =>
      Object.fromEntries(shape.fields.map(([name], index) => [name, parts[index]!.read()])),
    );
  }
  if (shape.kind === 'array' && shape.length <= MAX_SEPARATE) {
    const parts = Array.from({ length: shape.length }, (_, index) => fieldOf(`${label}[${index}]`, shape.element));
    return group(label, parts, () => parts.map((part) => part.read()));
  }

  const choices = choicesOf(shape);
  const control = choices
    ? element('select', {}, ...['', ...choices].map((value) => element('option', { value }, value)))
    : element('input', { autocomplete: 'off', spellcheck: false });
  const parse = parserOf(shape);
  const validate = (): void => {
    try {
      parse(control.value);
      control.setCustomValidity('');
    } catch (error) {
      control.setCustomValidity((error as Error).message);
    }
  };
  control.ariaLabel = label;
  control.addEventListener('input', validate);
  validate();
  return {
    node: element(
      'label',
      { className: 'field' },
      element('span', {}, label),
      control,
      element('span', { className: 'code' }, shape.name),
    ),
    read: () => parse(control.value),
  };
}
