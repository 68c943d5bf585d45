import { Pencil, Undo2 } from 'lucide-react';
import type { ReactNode } from 'react';
import type { ImportPreview } from '@/api/generated/schema';
import { ResultGrid } from '@/grid/result-grid';
import { Badge } from '@/ui/badge';
import { Button } from '@/ui/button';
import { Notice } from '@/ui/states';
import { makesTable, type OptionProps } from './file-options';

type PreviewProps = OptionProps & { readonly preview: ImportPreview };

const Lines = ({ lines }: { readonly lines: readonly string[] }): ReactNode =>
  [...new Set(lines)].map((line) => (
    <p key={line} className="prose">
      {line}
    </p>
  ));

export function Findings({
  preview: { problems, summary, notes, is_whole },
}: Pick<PreviewProps, 'preview'>): ReactNode {
  const partial =
    'Only the start of the file was tried. The import reads all of it, so it may find problems further on, or need wider types.';
  return (
    <>
      {problems.length > 0 ? (
        <Notice tone="bad">
          <strong>This cannot be imported yet</strong>
          <Lines lines={problems} />
        </Notice>
      ) : (
        <Notice tone="good">
          <strong>No problems found.</strong> {summary}
          {!is_whole && <p>{partial}</p>}
        </Notice>
      )}
      {notes.length > 0 && (
        <Notice tone="info">
          <Lines lines={notes} />
        </Notice>
      )}
    </>
  );
}

export function Columns({ preview, options, onChange }: PreviewProps): ReactNode {
  const { primary_keys: keys = [], column_map: renames = {}, schema } = options;
  const choosesKey = makesTable(options) && schema === undefined;
  const nameOf = (column: string): string => renames[column] ?? column;
  function rename(column: string, typed: string): void {
    const name = typed.trim() || column;
    if (name === nameOf(column)) return;
    onChange({
      column_map: { ...renames, [column]: name },
      primary_keys: keys.map((key) => (key === nameOf(column) ? name : key)),
    });
  }
  const toggle = (name: string): void =>
    onChange({ primary_keys: keys.includes(name) ? keys.filter((key) => key !== name) : [...keys, name] });
  return (
    <section className="card" aria-label="Columns">
      <div className="card-header">
        <h2 className="grow">Columns</h2>
        {choosesKey && preview.schema && (
          <Button compact icon={Pencil} onClick={() => onChange({ schema: preview.schema ?? '' })}>
            Edit as SQL
          </Button>
        )}
        {makesTable(options) && !choosesKey && (
          <Button compact icon={Undo2} onClick={() => onChange({ schema: undefined })}>
            Infer again
          </Button>
        )}
      </div>
      {makesTable(options) && !choosesKey && (
        <div className="card-body">
          <textarea
            className="input mono"
            aria-label="Table definition"
            spellCheck={false}
            value={schema}
            onChange={(event) => onChange({ schema: event.target.value })}
          />
        </div>
      )}
      <div className="scroll-x">
        <table className="table import-columns">
          <thead>
            <tr>
              <th>Key</th>
              <th>In the file</th>
              <th>In the table</th>
              <th>Type</th>
            </tr>
          </thead>
          <tbody>
            {preview.columns.map(({ name, table_column, type, is_primary_key, is_unique }, place) => (
              // biome-ignore lint/suspicious/noArrayIndexKey: a file may give two columns one name
              <tr key={`${place} ${name}`}>
                <td>
                  <input
                    type="checkbox"
                    aria-label={`${name} is in the key`}
                    disabled={!choosesKey}
                    checked={choosesKey ? keys.includes(nameOf(name)) : is_primary_key}
                    onChange={() => toggle(nameOf(name))}
                  />
                </td>
                <td>
                  <span className="row wrap">
                    {name}
                    {choosesKey && is_unique && <Badge label="Unique" />}
                  </span>
                </td>
                <td>
                  <input
                    className="input compact"
                    aria-label={`Name of ${name} in the table`}
                    maxLength={64}
                    placeholder={table_column ?? name}
                    defaultValue={renames[name]}
                    onBlur={(event) => rename(name, event.target.value)}
                  />
                </td>
                <td className="mono">{type}</td>
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      {choosesKey && keys.length === 0 && (
        <div className="card-footer">
          Choose a key. Without one, a changed row shows as one deleted and another added, and cannot merge by cell.
        </div>
      )}
    </section>
  );
}

export function FirstRows({ preview: { columns, rows } }: Pick<PreviewProps, 'preview'>): ReactNode {
  return (
    <section className="card" aria-label="First rows">
      <div className="card-header">
        <h2>First rows</h2>
        <span className="muted small">As the file has them</span>
      </div>
      <ResultGrid
        label="First rows of the file"
        columns={columns.map((column) => ({ ...column, type: column.type ?? '' }))}
        rows={rows}
      />
    </section>
  );
}
