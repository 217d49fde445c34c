// Draws only those rows of a long list that are in sight.
import type { RefObject } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';

/** As in the style sheet, for a row and for the heading. */
const ROW_HEIGHT = 38;
/** Browsers stop laying out near 17 million pixels. In a longer list, a pixel of scrolling passes more than one. */
const MOST_PIXELS = 8_000_000;
const SPARE_ROWS = 10;

export interface RowWindow {
  scroller: RefObject<HTMLDivElement | null>;
  first: number;
  end: number;
  /** How many rows are in sight at once. */
  inSight: number;
  /** The height of the whole list, and the place of the row `first` in it. */
  height: string;
  top: string;
  onScroll(): void;
  reveal(index: number): void;
}

export function useWindow(count: number): RowWindow {
  const scroller = useRef<HTMLDivElement>(null);
  const [{ scrolled, visible }, setView] = useState({ scrolled: 0, visible: innerHeight });
  const onScroll = (): void => {
    const element = scroller.current;
    if (element) setView({ scrolled: element.scrollTop, visible: element.clientHeight - ROW_HEIGHT });
  };
  useLayoutEffect(() => {
    const observer = new ResizeObserver(onScroll);
    if (scroller.current) observer.observe(scroller.current);
    return () => observer.disconnect();
  }, []);

  const height = Math.min(count * ROW_HEIGHT, MOST_PIXELS);
  const stretch = height < MOST_PIXELS ? 1 : (count * ROW_HEIGHT - visible) / (height - visible);
  const passed = scrolled * stretch;
  const first = Math.max(0, Math.floor(passed / ROW_HEIGHT) - SPARE_ROWS);
  const end = Math.min(count, Math.ceil((passed + visible) / ROW_HEIGHT) + SPARE_ROWS);
  const reveal = (index: number): void => {
    const place = Math.max(Math.min(passed, index * ROW_HEIGHT), (index + 1) * ROW_HEIGHT - visible);
    scroller.current?.scrollTo({ top: place / stretch });
    onScroll();
  };
  const top = `${first * ROW_HEIGHT - passed + scrolled}px`;
  return {
    scroller,
    first,
    end,
    inSight: Math.floor(visible / ROW_HEIGHT),
    height: `${height}px`,
    top,
    onScroll,
    reveal,
  };
}
