import { unsupported } from '../../errors.ts';
import type {
  AlterAction,
  AlterTable,
  CharsetOptions,
  ColumnDefinition,
  ColumnPlace,
  ConstraintDefinition,
  TableOptions,
} from '../ast/index.ts';
import type { Parser } from '../parser.ts';
import {
  acceptCharsetOption,
  acceptTableOption,
  atConstraint,
  columnDefault,
  columnDefinition,
  constraint,
  skipOption,
} from './table-elements.ts';

export function alterTable(parser: Parser): AlterTable {
  const ifExists = parser.ifExists();
  const table = parser.objectName();
  const actions = parser.atEnd() ? [] : parser.list(() => action(parser)).flat();
  parser.refuse('partition', 'partitions');
  return { kind: 'alterTable', table, ifExists, actions };
}

/** Reads IF EXISTS or IF NOT EXISTS, if it is next. The name that it asks about follows. */
function conditional(
  parser: Parser,
  exists: boolean,
  subject: 'column' | 'index',
  read: () => AlterAction[],
): AlterAction[] {
  if (!(exists ? parser.ifExists() : parser.ifNotExists())) return read();
  return [{ kind: 'conditional', subject, name: parser.token.value, exists, actions: read() }];
}

function action(parser: Parser): AlterAction[] {
  if (parser.at('partition') || ['partition', 'partitioning'].includes(parser.peek().key))
    throw unsupported('partitions');
  switch (parser.acceptAny('add', 'modify', 'change', 'drop', 'alter', 'rename', 'convert')) {
    case 'add':
      return add(parser);
    case 'modify':
      parser.accept('column');
      return conditional(parser, true, 'column', () =>
        withColumn(parser, (column, place) => ({ kind: 'changeColumn', name: column.name, column, place })),
      );
    case 'change':
      parser.accept('column');
      return conditional(parser, true, 'column', () => {
        const name = parser.name('a column name');
        return withColumn(parser, (column, place) => ({ kind: 'changeColumn', name, column, place }));
      });
    case 'drop':
      return drop(parser);
    case 'alter':
      return alter(parser);
    case 'rename':
      return rename(parser);
    case 'convert': {
      parser.expect('to');
      const options: CharsetOptions = {};
      if (!acceptCharsetOption(parser, options)) throw parser.expected('CHARACTER SET');
      acceptCharsetOption(parser, options);
      return [{ kind: 'convertCharset', options }];
    }
    default:
      return optionsAndHints(parser);
  }
}

function optionsAndHints(parser: Parser): AlterAction[] {
  if (parser.atAny('algorithm', 'lock')) {
    skipOption(parser);
    return [];
  }
  if (parser.acceptAll('with', 'validation') || parser.acceptAll('without', 'validation')) return [];
  if (parser.accept('force') || parser.acceptAll('disable', 'keys') || parser.acceptAll('enable', 'keys')) return [];
  parser.refuse('order', 'ALTER TABLE ORDER BY');
  if (parser.atAny('discard', 'import')) throw unsupported('tablespaces');
  const options: TableOptions = {};
  if (!acceptTableOption(parser, options))
    throw parser.expected('ADD, DROP, MODIFY, CHANGE, ALTER, RENAME or a table option');
  while (acceptTableOption(parser, options));
  return [{ kind: 'setOptions', options }];
}

function withColumn(
  parser: Parser,
  build: (column: ColumnDefinition, place?: ColumnPlace) => AlterAction,
): AlterAction[] {
  const constraints: ConstraintDefinition[] = [];
  const column = columnDefinition(parser, constraints);
  const place = parser.accept('after') ? { after: parser.name('a column name') } : parser.acceptAny('first');
  return [build(column, place), ...constraints.map((constraint) => ({ kind: 'addConstraint', constraint }) as const)];
}

function addConstraint(parser: Parser): AlterAction {
  const definition = constraint(parser);
  const added = { kind: 'addConstraint', constraint: definition } as const;
  if (definition.kind === 'index' || !definition.ifNotExists) return added;
  const name = definition.name ?? (definition.kind === 'foreignKey' ? definition.indexName : undefined) ?? '';
  return { kind: 'conditional', subject: 'constraint', name, exists: false, actions: [added] };
}

function add(parser: Parser): AlterAction[] {
  parser.accept('column');
  const ifNotExists = parser.ifNotExists();
  const element = (): AlterAction[] => {
    if (atConstraint(parser)) return [addConstraint(parser)];
    const name = parser.token.value;
    const actions = withColumn(parser, (column, place) => ({ kind: 'addColumn', column, place }));
    return ifNotExists ? [{ kind: 'conditional', subject: 'column', name, exists: false, actions }] : actions;
  };
  return parser.at('(') ? parser.bracketed(() => parser.list(element)).flat() : element();
}

function drop(parser: Parser): AlterAction[] {
  if (parser.acceptAll('primary', 'key')) return [{ kind: 'dropConstraint', type: 'index', name: 'PRIMARY' }];
  const word = parser.acceptAny('index', 'key', 'foreign', 'check', 'constraint');
  if (!word) {
    parser.accept('column');
    const actions = conditional(parser, true, 'column', () => [
      { kind: 'dropColumn', name: parser.name('a column name') },
    ]);
    parser.acceptAny('restrict', 'cascade');
    return actions;
  }
  if (word === 'foreign') parser.expect('key');
  const type = ({ index: 'index', key: 'index', foreign: 'foreignKey', check: 'check', constraint: 'any' } as const)[
    word
  ];
  return [{ kind: 'dropConstraint', type, ifExists: parser.ifExists(), name: parser.name() }];
}

function alter(parser: Parser): AlterAction[] {
  if (parser.accept('index')) {
    const name = parser.name();
    if (!parser.accept('visible')) throw unsupported('invisible indexes');
    // Every index is visible, so this only checks that it exists.
    return [{ kind: 'renameIndex', name, newName: name }];
  }
  if (parser.acceptAny('check', 'constraint')) {
    const name = parser.name();
    const enforced = !parser.accept('not');
    parser.expect('enforced');
    return [{ kind: 'enforceCheck', name, enforced }];
  }
  parser.accept('column');
  return conditional(parser, true, 'column', () => [alterColumn(parser)]);
}

function alterColumn(parser: Parser): AlterAction {
  const name = parser.name('a column name');
  if (parser.acceptAll('drop', 'default')) return { kind: 'setDefault', name };
  parser.expect('set');
  const what = parser.expectAny('default', 'visible', 'invisible');
  if (what === 'default') return { kind: 'setDefault', name, default: columnDefault(parser) };
  return { kind: 'setVisible', name, visible: what === 'visible' };
}

function rename(parser: Parser): AlterAction[] {
  const what = parser.acceptAny('column', 'index', 'key');
  if (!what) {
    parser.acceptAny('to', 'as');
    return [{ kind: 'renameTable', newName: parser.objectName() }];
  }
  return conditional(parser, true, what === 'column' ? what : 'index', () => {
    const name = parser.name();
    parser.expect('to');
    return [{ kind: what === 'column' ? 'renameColumn' : 'renameIndex', name, newName: parser.name() }];
  });
}
