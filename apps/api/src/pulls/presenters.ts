import type { AuthoredComment } from '@rowhouse/platform';
import type { Data } from '../http/call.ts';

export function presentComment(comment: AuthoredComment): Data<'listPullComments'> {
  return { ...comment, commentId: String(comment.id), author: comment.author.name };
}
