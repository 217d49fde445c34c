import { describe, expect, test } from 'vitest';
import { type Form, readForms } from '../../../src/discover/forms/form.js';
import { type SubmitOptions, submitForm } from '../../../src/discover/forms/submit.js';

function formOf(text: string, charset = 'utf-8') {
  const page = { url: new URL('http://site.test/page?x=1'), base: new URL('http://site.test/base/'), charset, text };
  return readForms(page)[0] as Form;
}

const bodyOf = (controls: string, options?: SubmitOptions) =>
  submitForm(formOf(`<form id=f method=post>${controls}`), options).body;

test.each([
  ['disabled and nameless controls', '<input name=a disabled><input value=1><input name=b>', 'b='],
  [
    'a disabled fieldset and its legend',
    '<fieldset disabled><legend><input name=a></legend><legend><input name=b></legend><input name=c></fieldset>',
    'a=',
  ],
  ['owners by form=', '<input name=a form=other></form><input name=b form=f><input name=c>', 'b='],
  ['a datalist and a template', '<datalist><input name=a></datalist><template><input name=b></template>', ''],
  ['checkboxes', '<input type=checkbox name=a checked><input type=checkbox name=b>', 'a=on'],
  ['radio buttons', '<input type=radio name=a value=1 checked><input type=radio name=a value=2 checked>', 'a=2'],
  ['a drop-down', '<select name=a><option disabled>0<optgroup><option> one  two </select>', 'a=one+two'],
  ['a disabled choice', '<select name=a><option disabled selected>0<option>1</select>', ''],
  ['a list box', '<select name=a size=2><option>1</select>', ''],
  ['several choices', '<select name=a multiple><option selected>1<option>2<option selected>3</select>', 'a=1&a=3'],
  ['line breaks', '<textarea name=a>\n1\n2</textarea><input name=b value="1\n2">', 'a=1%0D%0A2&b=12'],
  ['buttons that were not pressed', '<button name=a></button><input type=reset name=b><input type=image name=c>', ''],
  ['dirname and _charset_', '<input name=a dirname=d><input type=hidden name=_charset_>', 'a=&d=ltr&_charset_=UTF-8'],
  [
    'values that a type does not allow',
    '<input type=number name=a value=x><input type=color name=b>',
    'a=&b=%23000000',
  ],
])('treats %s as a browser does', (_, controls, body) => {
  expect(bodyOf(controls)).toBe(body);
});

test('a form that opens inside a table owns the rows after it', () => {
  expect(formOf('<table><form><tr><td><input name=a></td></tr></form></table>').controls).toMatchObject([
    { name: 'a' },
  ]);
});

test('an empty action is the page, and others resolve against the base', () => {
  expect(submitForm(formOf('<form method=POST>')).url).toBe('http://site.test/page?x=1');
  expect(submitForm(formOf('<form action="go?old=1#top"><input name=q value=é>'))).toEqual({
    url: 'http://site.test/base/go?q=%C3%A9',
    method: 'GET',
  });
});

test('the pressed button adds itself and may change the target', () => {
  const form = formOf(`<form><input type=image name=map>
    <button name=b value=1 formaction=/other formmethod=post formenctype=text/plain></button><input name=a value="x y">`);
  expect(form.submitters.map((submitter) => submitForm(form, { submitter }))).toEqual([
    { url: 'http://site.test/page?map.x=0&map.y=0&a=x+y', method: 'GET' },
    { url: 'http://site.test/other', method: 'POST', body: 'b=1\r\na=x y\r\n', bodyType: 'text/plain' },
  ]);
});

test('encodes in the charset of the form, or else of the page', () => {
  const fields = 'method=post><input name=a value="é日">';
  expect(submitForm(formOf(`<form ${fields}`, 'windows-1252')).body).toBe('a=%E9%26%2326085%3B');
  expect(submitForm(formOf(`<form accept-charset="x sjis" ${fields}`)).body).toBe('a=%26%23233%3B%93%FA');
  expect(submitForm(formOf(`<form ${fields}`, 'utf-16le')).body).toBe('a=%C3%A9%E6%97%A5');
});

test('a multipart body can be read back, even when a value holds the boundary', async () => {
  const form = formOf(`<form method=post enctype=multipart/form-data><input name='a"b'><input type=file name=f>`);
  const options = { values: { 'a"b': 'é\r\n------DraglineFormBoundary--' }, fillEmpty: true };
  const { body, bodyType = '' } = submitForm(form, options);
  const data = await new Response(body, { headers: { 'content-type': bodyType } }).formData();
  expect(data.get('a"b')).toBe(options.values['a"b']);
  expect(data.get('f')).toHaveProperty('name', 'dragline.txt');
  expect(submitForm(form, options).body).toBe(body);
});

test.each(['method=dialog', 'action=javascript:go()', 'action="http://a b"'])('refuses a form with %s', (written) => {
  expect(() => submitForm(formOf(`<form ${written}>`))).toThrow(expect.objectContaining({ code: 'form-not-sendable' }));
});

test('given values fill fields, pick options and tick boxes', () => {
  const controls = `<input name=a value=old><select name=s><option>x<option value=2>Two</select><input name=constructor>
    <input type=radio name=r value=1 checked><input type=radio name=r value=2>
    <input type=checkbox name=on value=y><input type=checkbox name=off checked>`;
  const values = { a: 'new', s: 'Two', r: '2', on: 'true', off: 'false', absent: '1' };
  expect(bodyOf(controls, { values })).toBe('a=new&s=2&constructor=&r=2&on=y');
});

describe('empty fields', () => {
  test.each([
    ['type=hidden', ''],
    ['readonly', ''],
    ['value=kept', 'kept'],
    ['maxlength=4', 'drag'],
    ['minlength=10', 'draglinedr'],
    ['inputmode=numeric minlength=5', '11111'],
    ['pattern="^[A-Z]{2}-\\d{3,5}$"', 'DD-111'],
    ['type=tel pattern="\\+?[0-9]+" minlength=4', '+111'],
    ['pattern="(a+)+b"', 'dragline'],
    ['pattern="a{999999999}"', 'dragline'],
    ['pattern="[z-a]"', 'dragline'],
    ['type=email maxlength=14', 'dr@example.com'],
    ['type=email maxlength=8', 'd@e.test'],
    ['type=url', 'https://example.com/dragline'],
    ['type=number min=10 step=5', '10'],
    ['type=number max=-3 step=2', '-4'],
    ['type=number min=0 max=0.3 step=0.1', '0.3'],
    ['type=number max=0.5 step=any', '0.5'],
    ['type=range min=-7 step=5', '-2'],
    ['type=date min=2030-02-03', '2030-02-03'],
    ['type=date min=2024-01-02 step=7', '2024-01-09'],
    ['type=month max=1999-12', '1999-12'],
    ['type=week', '2024-W03'],
    ['type=week max=2020-W53', '2020-W53'],
    ['type=week min=2026-W01', '2026-W01'],
    ['type=time min=09:10 step=3600', '11:10'],
    ['type=time min=22:00:30 max=06:00', '22:00:30'],
    ['type=datetime-local max=2001-01-01T08:00', '2001-01-01T08:00'],
    ['type=radio value=first', 'first'],
  ])('<input %s> gets "%s"', (attributes, value) => {
    expect(new URLSearchParams(bodyOf(`<input name=a ${attributes}>`, { fillEmpty: true })).get('a')).toBe(value);
  });

  test('a select skips its placeholder', () => {
    expect(bodyOf('<select name=a><option value="">Choose<option>1</select>', { fillEmpty: true })).toBe('a=1');
  });
});
