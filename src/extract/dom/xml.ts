import type { ParentNode } from 'domhandler';
import { Comment, Document, Element } from 'domhandler';
import { Parser } from 'htmlparser2';
import { append, appendText, createAttributes, MAX_DEPTH, tooDeep } from './nodes.js';

/** Forgiving, and blind to a DTD: no entity is defined or fetched. CDATA becomes text. */
export function parseXml(xml: string): Document {
  const document = new Document([]);
  let current: ParentNode = document;
  let depth = 0;
  new Parser(
    {
      onopentag(name, attributes) {
        if (++depth > MAX_DEPTH) throw tooDeep();
        const element = new Element(name, Object.assign(createAttributes(), attributes), [], 'tag' as Element['type']);
        current = append(current, element);
      },
      onclosetag() {
        depth--;
        current = current.parent ?? document;
      },
      ontext: (data) => appendText(current, data),
      oncomment: (data) => append(current, new Comment(data)),
    },
    { xmlMode: true },
  ).end(xml);
  return document;
}
