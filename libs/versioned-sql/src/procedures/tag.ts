import { requireValidRefName, tagRef, writeTag } from '@rowhouse/history';
import { refusal } from '../errors.ts';
import type { Procedure } from '../session/extensions.ts';
import { parseAuthor } from '../version-control/commit.ts';

export const tag: Procedure = {
  options: ['message|m=', 'author=', 'delete|d'],
  run(connection, args) {
    const workspace = connection.scope().workspace();
    const { repository } = workspace;
    const words = args.positional;
    const exists = (name: string) => repository.latest.refs.get(tagRef(name)) !== undefined;
    repository.requireWritable();
    if (words.length === 0) throw refusal('error: name a tag. To list them, select from dolt_tags.');
    if (args.has('delete')) {
      const unknown = words.find((name) => !exists(name));
      if (unknown !== undefined) throw refusal(`tag not found: ${unknown}`);
      connection.transaction.publish(repository, { refs: words.map((name) => [tagRef(name), undefined]) });
      return;
    }
    if (words.length > 2) throw refusal('error: create tag takes at most two args: a name and a revision.');
    const [name, revision = 'HEAD'] = words;
    requireValidRefName('tag', name);
    if (exists(name)) throw refusal(`A tag named '${name}' already exists. Delete it first, or choose another name.`);
    const address = writeTag(repository.store, {
      commit: workspace.resolveCommit(revision).address,
      tagger: parseAuthor(args.value('author')) ?? connection.identity(),
      message: args.value('message')?.trim() ?? '',
      time: Date.now(),
    });
    connection.transaction.publish(repository, { refs: [[tagRef(name), address]] });
  },
};
