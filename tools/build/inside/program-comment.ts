// A program as a comment at the end of a file. Whatever in it would end the comment gets one more underscore.

export function asComment(program: string): string {
  return `\n/* program\n${program.replace(/\*(_*)\//g, '*_$1/')}*/\n`;
}

export function programIn(file: string): string {
  const opening = /^\/\* program\n/m.exec(file)!;
  const comment = file.slice(opening.index + opening[0].length, file.lastIndexOf('*/'));
  return comment.replace(/\*_(_*)\//g, '*$1/');
}
