import { sveltekit } from '@sveltejs/kit/vite';

export default { plugins: [sveltekit({ alias: { $tariff: 'src/tariff' } })] };
