import { Search } from 'lucide-react';
import { type ComponentProps, type ReactNode, useId } from 'react';
import { classes } from './classes';

interface Labelled {
  readonly label: string;
  readonly hint?: ReactNode;
}

type Control = (wiring: { id: string; className: string; 'aria-describedby': string | undefined }) => ReactNode;

function Field({
  label,
  hint,
  className,
  control,
}: Labelled & { readonly className?: string; readonly control: Control }): ReactNode {
  const id = useId();
  return (
    <div className={classes('field', className)}>
      <label className="field-label" htmlFor={id}>
        {label}
      </label>
      {control({ id, className: 'input', 'aria-describedby': hint ? `${id}-hint` : undefined })}
      {hint && (
        <p className="muted small" id={`${id}-hint`}>
          {hint}
        </p>
      )}
    </div>
  );
}

export function TextField({ label, hint, className, ...input }: Labelled & ComponentProps<'input'>): ReactNode {
  return <Field {...{ label, hint, className }} control={(wiring) => <input {...wiring} {...input} />} />;
}

export function SelectField({ label, hint, className, ...select }: Labelled & ComponentProps<'select'>): ReactNode {
  return <Field {...{ label, hint, className }} control={(wiring) => <select {...wiring} {...select} />} />;
}

/** A checkbox or radio button, with a line that explains it. */
export function Choice({ label, hint, type = 'checkbox', ...input }: Labelled & ComponentProps<'input'>): ReactNode {
  return (
    <label className="choice">
      <input type={type} {...input} />
      <span className="field-label">{label}</span>
      {hint && <span className="muted small">{hint}</span>}
    </label>
  );
}

export function SearchBox({
  label,
  className,
  ...input
}: { readonly label: string } & ComponentProps<'input'>): ReactNode {
  return (
    <div className={classes('search', className)}>
      <Search />
      <input type="search" className="input" aria-label={label} placeholder={label} autoComplete="off" {...input} />
    </div>
  );
}
