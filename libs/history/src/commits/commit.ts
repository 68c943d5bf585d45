import { type Address, type ChunkReader, requireChunk } from '@rowhouse/chunks';
import { corruptMessage, MessageBuilder, readMessage } from '@rowhouse/prolly';

export interface Person {
  readonly name: string;
  readonly email: string;
}

/** Times are Unix milliseconds. */
export interface Commit {
  readonly address: Address;
  /** A `RootValue`. */
  readonly root: Address;
  /** One more than the highest parent's; 1 without parents. */
  readonly height: number;
  /** The branch that was merged into comes first. */
  readonly parents: readonly Address[];
  /** The tree that lists every ancestor. */
  readonly closure: Address | undefined;
  readonly author: Person;
  readonly authorTime: number;
  readonly committer: Person;
  readonly commitTime: number;
  readonly message: string;
  /** Empty when unsigned. */
  readonly signature: string;
}

export function readCommit(store: ChunkReader, address: Address): Commit {
  return { address, ...decodeCommit(requireChunk(store, address)) };
}

export function decodeCommit(chunk: Uint8Array): Omit<Commit, 'address'> {
  const message = readMessage(chunk, 'DCMT', 12);
  const root = message.address(0);
  if (!root) throw corruptMessage('a commit has no root value');
  const author = { name: message.string(4), email: message.string(5) };
  return {
    root,
    height: message.number(1),
    parents: message.addresses(2),
    closure: message.address(3),
    author,
    authorTime: message.number(8),
    committer: { name: message.string(10) || author.name, email: message.string(11) || author.email },
    commitTime: message.number(7),
    message: message.string(6),
    signature: message.string(9),
  };
}

export function encodeCommit(commit: Omit<Commit, 'address'>): Uint8Array {
  const { author, committer } = commit;
  const builder = new MessageBuilder();
  const root = builder.address(commit.root);
  const parents = builder.addresses(commit.parents);
  const closure = builder.address(commit.closure);
  const [name, email, message] = [author.name, author.email, commit.message].map((text) => builder.string(text));
  const signature = commit.signature ? builder.string(commit.signature) : 0;
  const committerName = committer.name === author.name ? 0 : builder.string(committer.name);
  const committerEmail = committer.email === author.email ? 0 : builder.string(committer.email);
  builder
    .startTable()
    .addOffset(0, root)
    .add64(1, commit.height)
    .addOffset(2, parents)
    .addOffset(3, closure)
    .addOffset(4, name)
    .addOffset(5, email)
    .addOffset(6, message)
    .add64(7, commit.commitTime)
    .add64(8, commit.authorTime)
    .addOffset(9, signature)
    .addOffset(10, committerName)
    .addOffset(11, committerEmail);
  return builder.finish(builder.endTable(), 'DCMT');
}
