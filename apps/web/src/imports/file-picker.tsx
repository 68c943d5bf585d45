import { FileSpreadsheet, Upload, X } from 'lucide-react';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import { useDatabase } from '@/database/database-context';
import { formatBytes } from '@/text/format';
import { IconButton } from '@/ui/button';
import { Progress } from '@/ui/progress';
import { ErrorNotice } from '@/ui/states';
import { discardFile, type SentFile, sendFile } from './send-file';

export interface ChosenFile extends SentFile {
  readonly name: string;
}

interface FilePickerProps {
  readonly maxBytes: number;
  /** An import is reading the file, so it must stay. */
  readonly locked: boolean;
  readonly chosen: ChosenFile | undefined;
  readonly onChange: (file: ChosenFile | undefined) => void;
}

/** Takes a file by a click or a drop, and sends it at once. */
export function FilePicker({ maxBytes, locked, chosen, onChange }: FilePickerProps): ReactNode {
  const { at } = useDatabase();
  const [file, setFile] = useState<File>();
  const [sent, setSent] = useState(0);
  const [error, setError] = useState<Error>();
  const sending = useRef<AbortController>(undefined);
  useEffect(() => () => sending.current?.abort(), []);

  async function choose(next: File | undefined): Promise<void> {
    sending.current?.abort();
    if (chosen) discardFile(at, chosen.key);
    onChange(undefined);
    setFile(next);
    setSent(0);
    setError(undefined);
    if (!next) return;
    sending.current = new AbortController();
    const { signal } = sending.current;
    try {
      onChange({ ...(await sendFile(at, next, signal, setSent)), name: next.name });
    } catch (failure) {
      if (signal.aborted) return;
      setFile(undefined);
      setError(failure as Error);
    }
  }

  return file ? (
    <div className="card card-body row chosen-file">
      <FileSpreadsheet className="muted" />
      {chosen ? (
        <div className="grow">
          <strong className="prose">{file.name}</strong> <span className="muted small">{formatBytes(file.size)}</span>
        </div>
      ) : (
        <Progress
          label={`Sending ${file.name}`}
          fraction={sent / file.size || null}
          detail={`${formatBytes(sent)} of ${formatBytes(file.size)}`}
        />
      )}
      <IconButton
        icon={X}
        label={chosen ? 'Choose another file' : 'Stop sending'}
        disabled={locked}
        onClick={() => choose(undefined)}
      />
    </div>
  ) : (
    <>
      <label className="drop-zone">
        <Upload className="muted" />
        <strong>Choose a file, or drop it here</strong>
        <span className="muted small">
          CSV, TSV, PSV, JSON, JSONL, YAML, XLSX, Parquet or SQL, up to {formatBytes(maxBytes)}. Text may be gzipped.
        </span>
        <input type="file" onChange={(event) => choose(event.target.files?.[0])} />
      </label>
      <ErrorNotice error={error} />
    </>
  );
}
