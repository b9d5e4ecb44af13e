// A program as a comment, in an empty function. Whatever in it would end the comment gets one more underscore.

export function asComment(program: string): string {
  return `function __program() { /*${program.replace(/\*(_*)\//g, '*_$1/')}\n*/ }`;
}

export function programIn(declaration: string): string {
  const comment = declaration.slice(declaration.indexOf('/*') + 2, declaration.lastIndexOf('\n*/'));
  return comment.replace(/\*_(_*)\//g, '*$1/');
}
