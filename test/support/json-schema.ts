import { Ajv } from 'ajv';

/** Tells whether a value fits the JSON Schema of topologies. Optimising so large a validator would take seconds. */
export const validatorOf = (schema) =>
  new Ajv({ strict: false, validateFormats: false, code: { optimize: false } }).compile(schema);
