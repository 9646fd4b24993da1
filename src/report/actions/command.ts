import { compileTemplate, type Template } from '../../rules/templates/template.js';

/** Programs take these for an option, an editor's command, or a file of further arguments. */
const SPECIAL_START = /^[-+@]/;

/** A program and the templates of its arguments. Each template gives exactly one argument, whatever a name holds. */
export class Command {
  readonly program: string;
  private readonly templates: Template[];

  constructor([program, ...rest]: readonly string[]) {
    this.program = program;
    this.templates = rest.map(compileTemplate);
  }

  get usesExport(): boolean {
    return this.templates.some(({ uses }) => uses.includes('exported'));
  }

  fill(context: Readonly<Record<string, unknown>>): string[] {
    const values = this.templates.map((template) => {
      const pieces = template.pieces(context).filter(({ text }) => text);
      // No argument can hold a zero byte.
      const text = pieces.reduce((sum, piece) => sum + piece.text, '').replaceAll('\0', '\ufffd');
      return pieces[0]?.isFromEvidence && SPECIAL_START.test(text) ? `./${text}` : text;
    });
    return [this.program, ...values];
  }
}
