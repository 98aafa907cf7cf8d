import { fileURLToPath } from 'node:url';
import { mergeConfig } from 'vite';

export default {
  framework: '@storybook/html-vite',
  stories: ['../demos/*.stories.js'],
  viteFinal: (config) => mergeConfig(config, { resolve: { alias: { '@tariff': fileURLToPath(new URL('../src', import.meta.url)) } } }),
};
