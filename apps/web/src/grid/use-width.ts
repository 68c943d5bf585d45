import { type RefCallback, useCallback, useState } from 'react';

/** The room for columns in an element, which is 0 until it has been laid out. */
export function useWidth(): [RefCallback<HTMLElement>, number] {
  const [width, setWidth] = useState(0);
  const ref = useCallback((element: HTMLElement) => {
    const scrollbar = 16;
    const observer = new ResizeObserver(() => setWidth(element.clientWidth - scrollbar));
    observer.observe(element);
    return () => observer.disconnect();
  }, []);
  return [ref, width];
}
