import { compileTemplate, type Template } from '../../rules/templates/template.js';

/** Programs take these for an option, an editor's command, or a file of further arguments. */
const SPECIAL_START = /^[-+@]/;

/** The templates of a program and its arguments. Each template gives exactly one argument, whatever a name holds. */
export class Command {
  private readonly templates: Template[];

  constructor(words: readonly string[]) {
    this.templates = words.map(compileTemplate);
  }

  get usesExport(): boolean {
    return this.templates.some(({ uses }) => uses.includes('exported'));
  }

  fill(context: Readonly<Record<string, unknown>>): string[] {
    return this.templates.map((template) => {
      const pieces = template.pieces(context).filter(({ text }) => text);
      // No argument can hold a zero byte.
      const text = pieces.reduce((sum, piece) => sum + piece.text, '').replaceAll('\0', '\ufffd');
      return pieces[0]?.isFromEvidence && SPECIAL_START.test(text) ? `./${text}` : text;
    });
  }
}
