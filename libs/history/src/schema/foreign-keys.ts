import { MessageBuilder, type Offset, readMessage } from '@rowhouse/prolly';
import { byName } from './schema-message.ts';

const ACTIONS = [undefined, 'cascade', 'no action', 'restrict', 'set null', 'set default'] as const;

/** `undefined` is an action that was not stated. */
export type ReferentialAction = (typeof ACTIONS)[number];

export interface ForeignKeyEnd {
  readonly table: string;
  /** Empty for the primary key. */
  readonly index: string;
  /** Empty while the key is unresolved: it was declared before its parent table existed. */
  readonly tags: readonly number[];
  /** The names when the key was declared. Once it is resolved, the tags are what counts. */
  readonly columns: readonly string[];
}

export interface ForeignKey {
  readonly name: string;
  readonly child: ForeignKeyEnd;
  readonly parent: ForeignKeyEnd;
  readonly onUpdate: ReferentialAction;
  readonly onDelete: ReferentialAction;
  readonly notValid?: boolean;
  /** 1 for MATCH FULL, 2 for MATCH PARTIAL. */
  readonly match?: number;
}

export function decodeForeignKeys(chunk: Uint8Array): ForeignKey[] {
  return readMessage(chunk, 'DFKC', 1)
    .tables(0, 15)
    .map((key) => {
      const end = (first: number, names: number): ForeignKeyEnd => ({
        table: key.string(first),
        index: key.string(first + 1),
        tags: key.u64s(first + 2).map(Number),
        columns: key.strings(names),
      });
      return {
        name: key.string(0),
        child: end(1, 9),
        parent: end(4, 10),
        onUpdate: ACTIONS[key.u8(7)],
        onDelete: ACTIONS[key.u8(8)],
        ...(key.bool(13) && { notValid: true }),
        ...(key.u8(14) !== 0 && { match: key.u8(14) }),
      };
    });
}

export function encodeForeignKeys(keys: readonly ForeignKey[]): Uint8Array {
  const builder = new MessageBuilder();
  const vector = builder.vector(keys.toSorted(byName), (key) => writeForeignKey(builder, key));
  return builder.finish(builder.startTable().addOffset(0, vector).endTable(), 'DFKC');
}

function writeForeignKey(builder: MessageBuilder, key: ForeignKey): Offset {
  const { child, parent } = key;
  const slots: Offset[] = [];
  slots[10] = parent.columns.length > 0 ? builder.strings(parent.columns) : 0;
  slots[9] = child.columns.length > 0 ? builder.strings(child.columns) : 0;
  slots[6] = builder.u64s(parent.tags);
  slots[3] = builder.u64s(child.tags);
  slots[4] = builder.string(parent.table);
  slots[5] = builder.string(parent.index);
  slots[1] = builder.string(child.table);
  slots[2] = builder.string(child.index);
  slots[0] = builder.string(key.name);
  builder.startTable();
  for (const slot of [0, 1, 2, 3, 4, 5, 6, 9, 10]) builder.addOffset(slot, slots[slot]);
  return builder
    .addU8(7, ACTIONS.indexOf(key.onUpdate))
    .addU8(8, ACTIONS.indexOf(key.onDelete))
    .addBool(13, key.notValid)
    .addU8(14, key.match ?? 0)
    .endTable();
}
