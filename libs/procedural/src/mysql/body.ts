import type { ColumnReference, Statement } from '@rowhouse/sql';
import type { Parser } from '@rowhouse/sql/extension';
import { ProgramBuilder } from '../machine/builder.ts';
import type { ConditionPattern, Cursor, Label } from '../machine/program.ts';

/** `statement` is a SIGNAL or GET DIAGNOSTICS outside any program. */
export type BodyKind = 'procedure' | 'function' | 'trigger' | 'event' | 'statement';

export interface LabelledStatement {
  readonly name: string;
  readonly end: Label;
  /** Only a loop has one. */
  readonly start?: Label;
}

/** What one BEGIN ... END declares besides variables, by name in lower case. */
export interface Block {
  readonly conditions: Map<string, ConditionPattern>;
  readonly cursors: Map<string, Cursor>;
}

/** A program's body while it is read. */
export class Body extends ProgramBuilder {
  readonly parser: Parser;
  readonly kind: BodyKind;
  readonly blocks: Block[] = [];
  labels: LabelledStatement[] = [];
  /** The columns of a trigger's NEW and OLD rows that are assigned to. */
  readonly assignedColumns: ColumnReference[] = [];

  /** Reads a statement of this front end's that a body may hold. */
  readonly nested: (parser: Parser) => Statement | undefined;

  constructor(parser: Parser, kind: BodyKind, nested: Body['nested']) {
    super();
    this.parser = parser;
    this.kind = kind;
    this.nested = nested;
  }

  /** The innermost declaration of a name. */
  lookUp<Item>(name: string, within: (block: Block) => ReadonlyMap<string, Item>): Item | undefined {
    const key = name.toLowerCase();
    return this.blocks.map((block) => within(block).get(key)).findLast((item) => item !== undefined);
  }
}
