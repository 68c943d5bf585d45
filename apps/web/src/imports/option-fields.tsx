import { type ReactNode, useId } from 'react';
import { Choice, SelectField, TextField } from '@/ui/fields';
import { type FileOptions, type Mode, makesTable, type OptionProps } from './file-options';

const MODES: Readonly<Record<Mode, readonly [label: string, hint: string]>> = {
  create: ['Create a table', 'Its types are chosen to fit the whole file.'],
  update: ['Update rows', 'Rows whose key is in the file are changed, and the file’s other rows are added.'],
  append: ['Append rows', 'Rows are only added. A key that is already there is refused.'],
  replace: ['Replace all rows', 'The table keeps its definition, and loses every row that the file lacks.'],
  overwrite: ['Overwrite the table', 'The table is dropped, with its definition, and made again from the file.'],
};

export function TargetFields({
  tables,
  options,
  onChange,
}: OptionProps & { readonly tables: readonly string[] }): ReactNode {
  const list = useId();
  const mode = options.import_operation ?? 'create';
  const exists = (name = ''): boolean => tables.some((table) => table.toLowerCase() === name.trim().toLowerCase());
  function rename(table_name: string): void {
    const kept = exists(table_name) === exists(options.table_name) ? mode : exists(table_name) ? 'update' : 'create';
    onChange({ table_name, import_operation: kept, schema: undefined });
  }
  return (
    <div className="option-grid">
      <TextField
        label="Table"
        list={list}
        maxLength={64}
        value={options.table_name}
        onChange={(event) => rename(event.target.value)}
      />
      <datalist id={list}>
        {tables.map((table) => (
          <option key={table} value={table} />
        ))}
      </datalist>
      <SelectField
        label="Operation"
        hint={MODES[mode][1]}
        value={mode}
        onChange={(event) => onChange({ import_operation: event.target.value as Mode })}
      >
        {Object.entries(MODES).map(([value, [label]]) => (
          <option
            key={value}
            value={value}
            disabled={value !== mode && (value === 'create') === exists(options.table_name)}
          >
            {label}
          </option>
        ))}
      </SelectField>
    </div>
  );
}

const CHOICES: readonly { name: keyof FileOptions; label: string; forSql?: boolean; values: Record<string, string> }[] =
  [
    {
      name: 'file_type',
      label: 'File type',
      forSql: true,
      values: {
        csv: 'CSV',
        tsv: 'TSV',
        psv: 'PSV',
        json: 'JSON',
        jsonl: 'JSONL',
        xlsx: 'XLSX',
        yaml: 'YAML',
        parquet: 'Parquet',
        sql: 'SQL',
      },
    },
    {
      name: 'encoding',
      label: 'Encoding',
      forSql: true,
      values: {
        'windows-1252': 'Western (windows-1252)',
        'windows-1250': 'Central European (windows-1250)',
        'windows-1251': 'Cyrillic (windows-1251)',
        'windows-1253': 'Greek (windows-1253)',
        'windows-1254': 'Turkish (windows-1254)',
        macintosh: 'Western (Macintosh)',
        shift_jis: 'Japanese (Shift JIS)',
        gb18030: 'Simplified Chinese (GB 18030)',
        big5: 'Traditional Chinese (Big5)',
        'euc-kr': 'Korean (EUC-KR)',
      },
    },
    { name: 'delimiter', label: 'Delimiter', values: { ',': 'Comma', ';': 'Semicolon', '\t': 'Tab', '|': 'Bar' } },
    { name: 'decimal_mark', label: 'Decimal mark', values: { point: 'Point (1,234.5)', comma: 'Comma (1.234,5)' } },
    {
      name: 'date_order',
      label: 'Date order',
      values: { dmy: 'Day first (31/01/2024)', mdy: 'Month first (01/31/2024)' },
    },
  ];

/** Needed only where the file leaves a doubt, so they are folded away until there is a problem. */
export function ReadingFields({
  sql,
  workbook,
  open,
  options,
  onChange,
}: OptionProps & { readonly sql: boolean; readonly workbook: boolean; readonly open: boolean }): ReactNode {
  return (
    <details className="reading-options" ref={(details) => void (open && details?.setAttribute('open', ''))}>
      <summary>How the file is read</summary>
      <div className="option-grid">
        {CHOICES.filter(({ forSql }) => forSql || !sql).map(({ name, label, values }) => (
          <SelectField
            key={name}
            label={label}
            value={String(options[name] ?? '')}
            onChange={(event) => onChange({ [name]: event.target.value || undefined })}
          >
            <option value="">From the file</option>
            {Object.entries(values).map(([value, text]) => (
              <option key={value} value={value}>
                {text}
              </option>
            ))}
          </SelectField>
        ))}
        {workbook && (
          <TextField
            label="Sheet"
            placeholder="The first with a table"
            onChange={(event) => onChange({ sheet: event.target.value.trim() || undefined })}
          />
        )}
      </div>
      {!sql && makesTable(options) && (
        <Choice
          label="Make every column text"
          checked={options.all_text ?? false}
          onChange={(event) => onChange({ all_text: event.target.checked, schema: undefined })}
        />
      )}
    </details>
  );
}
