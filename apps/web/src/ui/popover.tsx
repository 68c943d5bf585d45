import { type KeyboardEvent, type ReactNode, useEffect, useRef, useState } from 'react';
import { classes } from './classes';

interface PopoverProps {
  /** The content of the button that opens it. */
  readonly trigger: ReactNode;
  readonly label?: string;
  readonly buttonClass?: string;

  readonly children: (close: () => void) => ReactNode;
}

/** A panel under a button. Arrow keys walk its items; Escape, a link, or a click or focus elsewhere closes it. */
export function Popover({ trigger, label, buttonClass = 'button', children }: PopoverProps): ReactNode {
  // It opens towards the middle of the window, where there is room.
  const [open, setOpen] = useState<false | 'start' | 'end'>(false);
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
    if (event.key === 'Escape') {
      // A dialog around the panel stays open.
      event.preventDefault();
      close();
    }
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
        aria-expanded={!!open}
        onClick={(event) =>
          setOpen(!open && (event.currentTarget.getBoundingClientRect().left > innerWidth / 2 ? 'end' : 'start'))
        }
      >
        {trigger}
      </button>
      {open && <div className={classes('popover', open)}>{children(close)}</div>}
    </div>
  );
}
