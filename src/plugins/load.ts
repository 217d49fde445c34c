import type { Plugin } from '../model/plugin.js';

export async function loadPlugins({ plugins }: { plugins: Plugin[] }): Promise<Plugin[]> {
  return plugins;
}
