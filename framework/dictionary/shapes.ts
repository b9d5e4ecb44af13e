import { shapeOf, signatureOf, type Fields, type Type } from '../types/type.js';

/** The outlines so far. They are kept, since any number of aliases can stand for one large enum. */
const outlines = new WeakMap<Type, string>();

/** The members of a struct, or the arguments of a command or an event. */
export function fieldsOf(struct: Type): Fields {
  return (shapeOf(struct) as { fields: Fields }).fields;
}

/** A type's own definition as text, in which the types that it uses appear only by name. */
export function outlineOf(type: Type): string {
  const outline = outlines.get(type) ?? writeOutline(type);
  outlines.set(type, outline);
  return outline;
}

function writeOutline(type: Type): string {
  const shape = shapeOf(type);
  if (shape.kind === 'array') return `${shape.name} = ${shape.element.name}[${shape.length}]`;
  if (!('fields' in shape)) return signatureOf(type);
  const fields = Object.entries(shape.fields).map(([name, field]) => `${name}: ${field.name}`);
  return `${shape.name} { ${fields.join(', ')} }`;
}
