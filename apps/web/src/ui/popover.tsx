import { type KeyboardEvent, type ReactNode, useEffect, useRef, useState } from 'react';
import { classes } from './classes';

interface PopoverProps {
  /** The content of the button that opens it. */
  readonly trigger: ReactNode;
  readonly label?: string;
  readonly buttonClass?: string;
  readonly alignEnd?: boolean;
  readonly children: (close: () => void) => ReactNode;
}

/** A panel under a button. Arrow keys walk its items; Escape, a link, or a click or focus elsewhere closes it. */
export function Popover({ trigger, label, buttonClass = 'button', alignEnd, children }: PopoverProps): ReactNode {
  const [open, setOpen] = useState(false);
  const anchor = useRef<HTMLDivElement>(null);
  const button = useRef<HTMLButtonElement>(null);

  useEffect(() => {
    if (!open) return;
    const listening = new AbortController();
    const closeUnlessInside = (event: Event): void => {
      if (!anchor.current?.contains(event.target as Node)) setOpen(false);
    };
    for (const type of ['pointerdown', 'focusin']) document.addEventListener(type, closeUnlessInside, listening);
    return () => listening.abort();
  }, [open]);

  function close(): void {
    setOpen(false);
    button.current?.focus();
  }

  function onKeyDown(event: KeyboardEvent<HTMLElement>): void {
    if (!open) return;
    if (event.key === 'Escape') close();
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    const items = [...event.currentTarget.querySelectorAll<HTMLElement>('[type="search"], .nav-item')];
    if (!step || items.length === 0) return;
    event.preventDefault();
    items.at((items.indexOf(event.target as HTMLElement) + step) % items.length)?.focus();
  }

  return (
    // biome-ignore lint/a11y/noStaticElementInteractions: it only hears events that bubble from the controls inside
    <div
      ref={anchor}
      className="popover-anchor"
      onKeyDown={onKeyDown}
      onClick={(event) => (event.target as Element).closest('a') && setOpen(false)}
    >
      <button
        ref={button}
        type="button"
        className={buttonClass}
        aria-label={label}
        aria-expanded={open}
        onClick={() => setOpen(!open)}
      >
        {trigger}
      </button>
      {open && <div className={classes('popover', alignEnd && 'end')}>{children(close)}</div>}
    </div>
  );
}
