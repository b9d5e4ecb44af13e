// How tprime's own files get Node's modules inside a built node. The bundler would copy a module's every export for each importer.

const NAMED_IMPORT = /^import \{([\w\s,]+)\} from ['"](node:[\w/]+)['"];/gm;
/** A start needs nothing of these, and tprime takes only plain functions from them. */
const LOADED_ON_USE = ['node:os', 'node:fs/promises'];

function declarationsOf(list: string, module: string): string {
  const source = `process.getBuiltinModule('${module}')`;
  const declarations = list.match(/\w+( as \w+)?/g)!.map((item) => {
    const [name, alias = name] = item.split(' as ');
    const value = LOADED_ON_USE.includes(module) ? `(...args) => ${source}.${name!}(...args)` : `${source}.${name!}`;
    return `const ${alias!} = ${value};`;
  });
  return declarations.join(' ');
}

export function withNodeImportsAsConstants(text: string): string {
  return text.replace(NAMED_IMPORT, (_, list: string, module: string) => declarationsOf(list, module));
}
