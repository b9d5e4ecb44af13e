import { inspect } from 'node:util';

/** A type, port or component is declared wrongly. */
export class DefinitionError extends Error {
  override readonly name = 'DefinitionError';
}

/** A value lies outside its type, or bytes do not hold a value of the type. */
export class ValueError extends Error {
  override readonly name = 'ValueError';
  #field = '';
  readonly #problem: string;

  constructor(problem: string) {
    super(problem);
    this.#problem = problem;
  }

  /** The path to the offending value, such as `pose.velocity[2]`. Empty for the value as a whole. */
  get field(): string {
    return this.#field;
  }

  /** @internal */
  prependField(step: string): void {
    const separator = this.#field === '' || this.#field.startsWith('[') ? '' : '.';
    this.#field = step + separator + this.#field;
    this.message = `${this.#field}: ${this.#problem}`;
  }
}

/** Names the field that a caught error came from, on its way out through the enclosing values. */
export function within(step: string, error: unknown): unknown {
  if (error instanceof ValueError) error.prependField(step);
  return error;
}

/** A short, one-line rendering of any value, for messages. */
export function show(value: unknown): string {
  const options = { depth: 1, maxArrayLength: 4, maxStringLength: 60, breakLength: Infinity, compact: true };
  return inspect(value, options);
}

/** The message of whatever was thrown, which need not be an Error. */
export function messageOf(thrown: unknown): string {
  if (thrown instanceof Error && typeof thrown.message === 'string') return thrown.message || thrown.name;
  return typeof thrown === 'string' ? thrown : show(thrown);
}
