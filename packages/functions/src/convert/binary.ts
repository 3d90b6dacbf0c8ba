import { Buffer, isUtf8 } from 'node:buffer';
import { createRequire } from 'node:module';
import type { FunctionDefinition } from '@wimble/plugin';
import { asBuffer, type DataType, decodeUtf8, type Exact, encodeUtf8, type Raw, Types } from '@wimble/vector';
import { define, scalar, type Variant } from '../define.ts';
import { quoted, refusal, unknownWord } from '../faults.ts';

const { bigint, varbinary, varchar } = Types;

/** An overload for binary, and one that takes text as its UTF-8. */
function ofBytes(returns: DataType, evaluate: (bytes: Uint8Array) => Raw): Variant[] {
  return [
    scalar([varchar], returns, (text: string) => evaluate(Buffer.from(text))),
    scalar([varbinary], returns, evaluate),
  ];
}

const toHex = (bytes: Uint8Array): string => asBuffer(bytes).toString('hex');
const toBase64 = (bytes: Uint8Array): string => asBuffer(bytes).toString('base64');

function fromHex(text: string): Uint8Array {
  if (text.length % 2 === 1 || /[^\da-f]/i.test(text)) throw refusal(`${quoted(text)} is not hexadecimal bytes`);
  return Buffer.from(text, 'hex');
}

function fromBase64(text: string): Uint8Array {
  const symbols = text.replace(/\s/g, '').replace(/==?$/, '');
  if (symbols.length % 4 === 1 || /[^\w+/-]/.test(symbols)) throw refusal(`${quoted(text)} is not Base64`);
  return Buffer.from(symbols, 'base64');
}

export function checkedUtf8(bytes: Uint8Array): string {
  if (!isUtf8(bytes)) throw refusal(`the bytes ${quoted(toHex(bytes))} are not UTF-8`);
  return decodeUtf8(bytes);
}

function escapeBytes(bytes: Uint8Array): string {
  const escaped = (byte: string): string => `\\x${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`;
  return asBuffer(bytes)
    .toString('latin1')
    .replace(/[^ -[\]-~]/g, escaped);
}

function unescapeBytes(text: string): Uint8Array {
  const byte = (_: string, hex: string): string => String.fromCharCode(Number.parseInt(hex, 16));
  return Buffer.from(
    Buffer.from(text)
      .toString('latin1')
      .replace(/\\x([\da-f]{2})/gi, byte),
    'latin1',
  );
}

const FORMATS = new Map([
  ['hex', { write: toHex, read: fromHex }],
  ['base64', { write: toBase64, read: fromBase64 }],
]);

function formatOf(name: string): { write(bytes: Uint8Array): string; read(text: string): Uint8Array } {
  const format = FORMATS.get(name.toLowerCase());
  if (!format) throw unknownWord(name, 'a format of binary', FORMATS.keys());
  return format;
}

type Crypto = typeof import('node:crypto');
let loadedCrypto: Crypto | undefined;

/** Loaded at first use, since it adds milliseconds to start-up. */
function nodeCrypto(): Crypto {
  loadedCrypto ??= createRequire(process.execPath)('node:crypto') as Crypto;
  return loadedCrypto;
}

/** `hash`, which takes half the time, came with Node 20.12. */
function digestOf(name: string, bytes: Uint8Array): string {
  const { hash, createHash } = nodeCrypto();
  return hash ? hash(name, bytes) : createHash(name).update(bytes).digest('hex');
}

function digest(name: string, startOfAbc: string): FunctionDefinition[] {
  return define(
    name,
    `The ${name.toUpperCase()} digest, in hexadecimal.`,
    [`left(${name}('abc'), 8)`, startOfAbc],
    ...ofBytes(varchar, (bytes) => digestOf(name, bytes)),
  );
}

export const binary = [
  define(
    'hex to_hex',
    'Bytes, or an integer in 64 bits, in upper-case hexadecimal.',
    ['hex(255)', 'FF'],
    ...ofBytes(varchar, (bytes) => toHex(bytes).toUpperCase()),
    scalar([bigint], varchar, (value: Exact) => BigInt.asUintN(64, BigInt(value)).toString(16).toUpperCase()),
  ),
  define(
    'unhex from_hex',
    'The bytes that hexadecimal spells.',
    ["unhex('6869')", 'hi'],
    scalar([varchar], varbinary, fromHex),
  ),
  define('base64 to_base64', 'Bytes in Base64.', ["base64('hi')", 'aGk='], ...ofBytes(varchar, toBase64)),
  define(
    'from_base64 unbase64',
    'The bytes that Base64 spells.',
    ["from_base64('aGk=')", 'hi'],
    scalar([varchar], varbinary, fromBase64),
  ),
  define(
    'encode',
    "A text's UTF-8; or with 'hex' or 'base64', bytes as such text.",
    ["encode(encode('é'), 'hex')", 'c3a9'],
    scalar([varchar], varbinary, encodeUtf8),
    scalar([varbinary, varchar], varchar, (bytes: Uint8Array, format: string) => formatOf(format).write(bytes)),
  ),
  define(
    'decode',
    'The reverse of `encode`.',
    ["decode(decode('c3a9', 'hex'))", 'é'],
    scalar([varbinary], varchar, checkedUtf8),
    scalar([varchar, varchar], varbinary, (text: string, format: string) => formatOf(format).read(text)),
  ),
  define(
    'binary_string',
    'The bytes of a text in which `\\xNN` stands for a byte.',
    [String.raw`hex(binary_string('a\x00\xFF'))`, '6100FF'],
    scalar([varchar], varbinary, unescapeBytes),
  ),
  define(
    'string_binary',
    'The reverse of `binary_string`.',
    ["string_binary(unhex('6100FF'))", String.raw`a\x00\xFF`],
    scalar([varbinary], varchar, escapeBytes),
  ),
  digest('md5', '90015098'),
  digest('sha1', 'a9993e36'),
  digest('sha256', 'ba7816bf'),
  digest('sha512', 'ddaf35a1'),
  define(
    'uuid gen_random_uuid',
    'A random UUID, new for each row.',
    ['length(uuid())', '36'],
    scalar([], varchar, () => nodeCrypto().randomUUID(), { volatile: true }),
  ),
].flat();
