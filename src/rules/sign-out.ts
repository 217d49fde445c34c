import type { Rule } from '../model/rule.js';
import { only } from './built-in.js';

const WORDS = '(?:log|sign)[-_]?(?:out|off)|end[-_]?session|abmelden|ausloggen|uitloggen|deconnexion|cerrar[-_]?sesion';

/** The word as a whole segment, parameter name or value, so that an article on signing out is still read. */
const SIGN_OUT = new RegExp(
  `[/?&=](?:(?:do|user|account|customer|member|admin|auth|sso|wp)[-_.]?)?(?:${WORDS})(?:\\.\\w+)?(?:$|[/?&=;])|/sessions?/(?:destroy|end|delete)\\b`,
  'i',
);

export const signOutRule: Rule = {
  name: 'signOut',
  ...only(
    ({ url, kind }) => kind === 'start' || !SIGN_OUT.test(url.pathname + url.search),
    'it looks like a sign-out link',
  ),
};
