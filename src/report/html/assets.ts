import { readFile } from 'node:fs/promises';

export type AssetName = `report.${'js' | 'css'}` | `dashboard.${'html' | 'js' | 'css'}`;

/** A file that the build made from web/. This module is as deep in src/ as in dist/, so one path serves both. */
export function readAsset(name: AssetName): Promise<string> {
  return readFile(new URL(`../../../dist/web/${name}`, import.meta.url), 'utf8');
}
