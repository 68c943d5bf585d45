import { Check, Copy } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { IconButton } from './button';

/** Browsers withhold the clipboard API from plain HTTP, which is how many instances run on a private network. */
async function copyText(text: string, beside: Element): Promise<void> {
  if (navigator.clipboard) return navigator.clipboard.writeText(text);
  const holder = Object.assign(document.createElement('textarea'), { value: text, className: 'visually-hidden' });
  beside.after(holder);
  holder.select();
  document.execCommand('copy');
  holder.remove();
}

export function CopyButton({ text, label }: { readonly text: string; readonly label: string }): ReactNode {
  const [copied, setCopied] = useState(false);
  return (
    <IconButton
      label={copied ? 'Copied' : label}
      icon={copied ? Check : Copy}
      onClick={async (event) => {
        await copyText(text, event.currentTarget);
        setCopied(true);
        setTimeout(() => setCopied(false), 1500);
      }}
    />
  );
}

export function Snippet({
  text,
  label = 'Copy commands',
}: {
  readonly text: string;
  readonly label?: string;
}): ReactNode {
  return (
    <div className="snippet">
      <pre>{text}</pre>
      <CopyButton text={text} label={label} />
    </div>
  );
}
