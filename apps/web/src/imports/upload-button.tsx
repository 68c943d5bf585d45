import { Upload } from 'lucide-react';
import type { ReactNode } from 'react';
import { useEditableBranch } from '@/data/use-editable-branch';
import { useDatabase } from '@/database/database-context';
import { withQuery } from '@/shell/paths';
import { LinkButton } from '@/ui/button';

/** Shown on a branch that the user may write to. */
export function UploadButton({ table }: { readonly table?: string }): ReactNode {
  const { path } = useDatabase();
  const branch = useEditableBranch();
  return (
    branch && (
      <LinkButton
        compact={!!table}
        icon={Upload}
        aria-label="Upload"
        href={withQuery(path('upload'), { branch, tableName: table })}
      >
        <span className="wide-only">Upload</span>
      </LinkButton>
    )
  );
}
