import { type Address, type ChunkReader, type ChunkWriter, requireChunk } from '@rowhouse/chunks';
import { corruptMessage, MessageBuilder, readMessage } from '@rowhouse/prolly';
import type { Person } from '../commits/commit.ts';

/** Times are Unix milliseconds. The tag's name is that of the ref that points at it. */
export interface Tag {
  readonly commit: Address;
  readonly tagger: Person;
  readonly message: string;
  readonly time: number;
  /** The time that the user stated, if it is not `time`. */
  readonly userTime?: number;
}

export function decodeTag(chunk: Uint8Array): Tag {
  const message = readMessage(chunk, 'DTAG', 6);
  const commit = message.address(0);
  if (!commit) throw corruptMessage('a tag has no commit');
  const tagger = { name: message.string(1), email: message.string(2) };
  return { commit, tagger, message: message.string(3), time: message.number(4), userTime: message.number(5) };
}

export function readTag(store: ChunkReader, address: Address): Tag {
  return decodeTag(requireChunk(store, address));
}

export function writeTag(store: ChunkWriter, tag: Tag): Address {
  const builder = new MessageBuilder();
  const commit = builder.address(tag.commit);
  const [name, email, message] = [tag.tagger.name, tag.tagger.email, tag.message].map((text) => builder.string(text));
  builder
    .startTable()
    .addOffset(0, commit)
    .addOffset(1, name)
    .addOffset(2, email)
    .addOffset(3, message)
    .add64(4, tag.time)
    .add64(5, tag.userTime ?? tag.time);
  return store.put(builder.finish(builder.endTable(), 'DTAG'));
}
