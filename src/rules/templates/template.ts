/**
 * Handlebars parses a template, and its tree is turned into closures here. That shows every fault before the sort, says
 * which facts a template needs, and keeps apart what the rule's author wrote and what came from the evidence.
 */
import { createRequire } from 'node:module';
import type Handlebars from 'handlebars';
import { messageOf, SorterError } from '../../base/errors.js';
import { MAX_TEMPLATE_LENGTH } from '../../limits/actions.js';
import { HELPERS, isMissing, textOf } from './helpers.js';

type Context = Readonly<Record<string, unknown>>;
type Evaluate = (context: Context) => unknown;
type Emit = (context: Context, pieces: Piece[]) => void;
type Call = hbs.AST.MustacheStatement | hbs.AST.SubExpression;

export interface Piece {
  /** Null where a field has no value. */
  text: string | null;
  /** Text that a file had a say in: not the template's own words, a variable or a number. */
  isFromEvidence: boolean;
}

export interface Template {
  /** The dotted paths that it reads, such as `exif.Model`. */
  readonly uses: readonly string[];
  /** Plain text. A field without a value is empty. */
  render(context: Context): string;
  pieces(context: Context): Piece[];
}

/** Throws a `rules` error that names the fault and the likely fix, but not the place. */
export function compileTemplate(text: string): Template {
  const compiler = new Compiler();
  const emit: Emit = text.includes('{{') ? compiler.program(parse(text)) : literal(text);
  const pieces = (context: Context): Piece[] => {
    const all: Piece[] = [];
    emit(context, all);
    return all;
  };
  return {
    uses: [...new Set(compiler.uses)],
    render: (context) => pieces(context).reduce((sum, piece) => sum + (piece.text ?? ''), ''),
    pieces,
  };
}

function fault(problem: string): SorterError {
  return new SorterError('rules', problem);
}

function parse(text: string): hbs.AST.Program {
  if (text.length > MAX_TEMPLATE_LENGTH) throw fault(`the template has more than ${MAX_TEMPLATE_LENGTH} characters`);
  const handlebars: typeof Handlebars = createRequire(import.meta.url)('handlebars');
  try {
    return handlebars.parse(text);
  } catch (error) {
    const unmatched = /^\S+ doesn't match \S+/.exec(messageOf(error))?.[0];
    throw fault(
      `the template cannot be read: ${unmatched ?? 'close each {{ with }}, each quote, and each {{#if}} with {{/if}}'}`,
    );
  }
}

function literal(text: string): Emit {
  return (_, pieces) => pieces.push({ text, isFromEvidence: false });
}

function lookUp(context: Context, parts: readonly string[]): unknown {
  let value: unknown = context;
  for (const part of parts) {
    if (typeof value !== 'object' || value === null || !Object.hasOwn(value, part)) return null;
    value = (value as Context)[part];
  }
  return value;
}

function constantOf(node: hbs.AST.Expression): unknown {
  if (node.type === 'NullLiteral' || node.type === 'UndefinedLiteral') return null;
  return node.type.endsWith('Literal') ? (node as hbs.AST.StringLiteral).value : undefined;
}

class Compiler {
  readonly uses: string[] = [];

  program(program: hbs.AST.Program | undefined): Emit {
    const statements = (program?.body ?? []).map((statement) => this.statement(statement));
    return (context, pieces) => {
      for (const emit of statements) emit(context, pieces);
    };
  }

  private statement(node: hbs.AST.Statement): Emit {
    if (node.type === 'ContentStatement') return literal((node as hbs.AST.ContentStatement).value);
    if (node.type === 'CommentStatement') return literal('');
    if (node.type === 'BlockStatement') return this.block(node as hbs.AST.BlockStatement);
    if (node.type !== 'MustacheStatement') throw fault('partials and decorators cannot be used in a rule');
    const first = this.uses.length;
    const evaluate = this.call(node as Call);
    const readsFile = this.uses.slice(first).some((path) => !path.startsWith('vars.'));
    return (context, pieces) => {
      const value = evaluate(context);
      pieces.push({
        text: isMissing(value) ? null : textOf(value),
        isFromEvidence: readsFile && typeof value !== 'number',
      });
    };
  }

  private block({ path, params, program, inverse }: hbs.AST.BlockStatement): Emit {
    const name = path.original;
    if (name !== 'if' && name !== 'unless') {
      throw fault(`{{#${name}}} cannot be used in a rule: there are {{#if}} and {{#unless}}, and {{join}} for lists`);
    }
    if (params.length !== 1) throw fault(`{{#${name}}} takes one value, as in {{#${name} deleted}}`);
    const evaluate = this.expression(params[0]);
    const [then, otherwise] = [this.program(program), this.program(inverse)];
    return (context, pieces) => {
      const value = evaluate(context);
      const holds = Array.isArray(value) ? value.length > 0 : Boolean(value);
      (holds === (name === 'if') ? then : otherwise)(context, pieces);
    };
  }

  private call({ path, params, hash }: Call): Evaluate {
    const name = String((path as hbs.AST.PathExpression).original);
    const helper = HELPERS.get(name);
    if (helper === undefined) {
      if (params.length === 0 && hash === undefined) return this.expression(path);
      throw fault(`there is no helper "${name}": there are ${[...HELPERS.keys()].join(', ')}`);
    }
    try {
      if (hash !== undefined) throw fault('its arguments have no names');
      if (params.length < helper.takes[0] || params.length > helper.takes[1]) {
        throw fault(`it has too ${params.length < helper.takes[0] ? 'few' : 'many'} arguments`);
      }
      const apply = helper.prepare(params.map(constantOf));
      return this.applied(apply, params);
    } catch (error) {
      if (!(error instanceof SorterError) || error.message.startsWith('{{')) throw error;
      throw fault(`{{${name}}}: ${error.message}; an example is {{${helper.example}}}`);
    }
  }

  private applied(apply: (values: unknown[]) => unknown, params: hbs.AST.Expression[]): Evaluate {
    const values = params.map((param) => this.expression(param));
    return (context) => apply(values.map((evaluate) => evaluate(context)));
  }

  private expression(node: hbs.AST.Expression): Evaluate {
    if (node.type === 'SubExpression') return this.call(node as Call);
    if (node.type !== 'PathExpression') {
      const constant = constantOf(node);
      return () => constant;
    }
    const { parts, data, depth, original } = node as hbs.AST.PathExpression;
    if (data || depth > 0 || parts.length === 0) throw fault(`"${original}" is no field: name one, as in {{name}}`);
    this.uses.push(parts.join('.'));
    return (context) => lookUp(context, parts);
  }
}
