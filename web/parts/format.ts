export const formatCount = (count: number): string => count.toLocaleString('en-US');

export function formatDate(time: string | number): string {
  return new Date(time).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' });
}

/** Never rounds some to none, or nearly all to all. */
export function formatShare(part: number, whole: number): string {
  const percent = Math.round((100 * part) / (whole || 1));
  if (percent === 0 && part > 0) return '<1%';
  return percent === 100 && part < whole ? '>99%' : `${percent}%`;
}

/** A URL as a heading names it. */
export const withoutScheme = (url: string): string => url.replace(/^https?:\/\//, '').replace(/^([^/]*)\/$/, '$1');

/** The least of 1, 2, 4, 6, 8 and 10 times a power of ten that holds `value`, so that an axis has round labels. */
export function axisTop(value: number): number {
  const power = 10 ** Math.floor(Math.log10(Math.max(value, 2)));
  return power * ([1, 2, 4, 6, 8].find((step) => step * power >= Math.max(value, 2)) ?? 10);
}
