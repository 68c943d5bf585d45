import type { ReactNode } from 'react';
import { CopyButton } from '@/ui/copy';
import { isJsonType } from './column-types';
import { indentJson } from './json-layout';
import { type Cell, Value } from './value';

export function FullValue({ value, type }: { readonly value: Cell; readonly type: string }): ReactNode {
  return (
    <div className="row top full-value">
      <div className="grow mono prose">
        {value && isJsonType(type) ? indentJson(value) : <Value value={value} multiline />}
      </div>
      {value && <CopyButton text={value} label="Copy value" />}
    </div>
  );
}
