import type { Issue, Pull } from '../generated/client.ts';

/** A pull request or an issue. */
export interface Topic {
  readonly kind: 'pull' | 'issue';
  readonly id: number;
  readonly databaseId: number;
  readonly number: number;
  readonly title: string;
  readonly authorId: number;
}

export function topicOf(kind: Topic['kind'], { id, databaseId, number, title, authorId }: Pull | Issue): Topic {
  return { kind, id, databaseId, number, title, authorId };
}

/** The column by which subscriptions and notifications name it. */
export function topicKey({ kind, id }: Pick<Topic, 'kind' | 'id'>): { pullId: number } | { issueId: number } {
  return kind === 'pull' ? { pullId: id } : { issueId: id };
}
