import { type Blocks, type Expression, type Part, TemplateError } from './template-parser.ts';

/** Every value is text, and the empty text is false. */
export type Variables = Readonly<Record<string, string>>;

const truth = (value: boolean): string => (value ? 'true' : '');

const escapeHtml = (text: string): string => text.replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);

const FUNCTIONS: Readonly<Record<string, (...args: string[]) => string>> = {
  eq: (first, ...others) => truth(others.includes(first)),
  ne: (first, second) => truth(first !== second),
  not: (value) => truth(!value),
  and: (...values) => (values.every(Boolean) ? (values.at(-1) ?? '') : ''),
  or: (...values) => values.find(Boolean) ?? '',
  urlquery: (...values) => encodeURIComponent(values.join('')),
  // HTML blocks escape all that they print, so this has nothing left to do.
  html: (...values) => values.join(''),
};

export const FUNCTION_NAMES: readonly string[] = Object.keys(FUNCTIONS);

const DEEPEST = 20;

function evaluate(expression: Expression, variables: Variables, dot: string): string {
  switch (expression.kind) {
    case 'dot':
      return dot;
    case 'literal':
      return expression.value;
    case 'variable':
      return variables[expression.name] ?? '';
    case 'call':
      return FUNCTIONS[expression.name](...expression.args.map((arg) => evaluate(arg, variables, dot)));
  }
}

/** Under a block whose name ends in `HTML`, every value is escaped, and no template can turn that off. */
export function renderBlock(blocks: Blocks, name: string, variables: Variables): string {
  const print = name.endsWith('HTML') ? escapeHtml : String;

  function include(block: string, depth: number): string {
    const parts = blocks.get(block);
    if (!parts) throw new TemplateError(`the block "${block}" is not defined`);
    if (depth > DEEPEST) throw new TemplateError(`the block "${block}" includes itself`);
    return render(parts, '', depth);
  }

  function render(parts: readonly Part[], dot: string, depth: number): string {
    const texts = parts.map((part) => {
      if (part.kind === 'text') return part.text;
      if (part.kind === 'print') return print(evaluate(part.value, variables, dot));
      if (part.kind === 'include') return include(part.block, depth + 1);
      const value = evaluate(part.test, variables, dot);
      return value ? render(part.body, part.kind === 'with' ? value : dot, depth) : render(part.otherwise, dot, depth);
    });
    return texts.join('');
  }

  return include(name, 0);
}
