import type { Plugin } from '../model/plugin.js';
import type { PluginSettings } from './entries.js';

/** Makes a run's plugins from its settings. None of them touches a file or the network until it is started. */
export async function loadPlugins(settings: PluginSettings): Promise<Plugin[]> {
  return settings.plugins.length === 0 ? [] : (await import('./entries.js')).loadEntries(settings);
}
