export const isPostgres = (location: string | undefined): location is string =>
  /^postgres(ql)?:\/\//i.test(location ?? '');

/** A server's URL as it may be shown or stored. It holds for a malformed URL too, whose password ends at the last `@`. */
export function withoutPassword(location: string): string {
  return location
    .replace(/^(\w+:\/\/.*?)\?(.*)$/s, (_, base: string, query: string) => {
      const kept = query.split('&').filter((pair) => !/^\w*password=/i.test(pair));
      return kept.length > 0 ? `${base}?${kept.join('&')}` : base;
    })
    .replace(/^(\w+:\/\/)([^:/@]*):.*@/s, (_, scheme: string, user: string) => (user ? `${scheme}${user}@` : scheme));
}
