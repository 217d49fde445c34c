/** A cookie as the database keeps it. Session, domain, path and name together identify it. */
export interface StoredCookie {
  /** Which jar it belongs to; 0 unless identities rotate. */
  session: number;
  domain: string;
  path: string;
  name: string;
  /** Encrypted when the run has a key. Null in a change means that the cookie is gone. */
  value: string | null;
  /** In milliseconds since the epoch; null for a cookie that ends with the session. */
  expires: number | null;
  hostOnly: boolean;
  secure: boolean;
  httpOnly: boolean;
}

/** A cookie apart from its session. */
export type JarCookie = Omit<StoredCookie, 'session' | 'value'> & { value: string };

/** The run's cookies. Rotating identities have jars of their own, which this does not reach. */
export interface Cookies {
  /** Those that a request to the URL would carry. */
  get(url: URL): Promise<JarCookie[]>;
  /** Takes in a Set-Cookie value as if the URL had sent it. */
  set(url: URL, setCookie: string): Promise<void>;
}
