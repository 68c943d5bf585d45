import { LoaderCircle, type LucideIcon } from 'lucide-react';
import type { ComponentProps, ReactNode } from 'react';
import { classes } from './classes';
import { Link } from './link';

export interface ButtonLook {
  readonly variant?: 'primary' | 'confirm' | 'danger' | 'destroy' | 'quiet';
  readonly compact?: boolean;
  readonly icon?: LucideIcon;
}

type ButtonProps = ButtonLook & ComponentProps<'button'> & { readonly busy?: boolean };

export function Button({ variant, compact, icon: Icon, busy, className, children, ...rest }: ButtonProps): ReactNode {
  return (
    <button
      type="button"
      {...rest}
      disabled={rest.disabled || busy}
      className={classes('button', variant, compact && 'compact', className)}
    >
      {busy ? <LoaderCircle className="spin" /> : Icon && <Icon />}
      {children}
    </button>
  );
}

export function IconButton({ label, className, ...rest }: ButtonProps & { readonly label: string }): ReactNode {
  return (
    <Button
      variant="quiet"
      compact
      aria-label={label}
      title={label}
      className={classes('square', className)}
      {...rest}
    />
  );
}

export function LinkButton({
  variant,
  compact,
  icon: Icon,
  className,
  children,
  ...rest
}: ButtonLook & ComponentProps<typeof Link>): ReactNode {
  return (
    <Link {...rest} className={classes('button', variant, compact && 'compact', className)}>
      {Icon && <Icon />}
      {children}
    </Link>
  );
}
