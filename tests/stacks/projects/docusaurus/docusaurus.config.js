module.exports = {
  title: 'Ferry',
  url: 'https://example.com',
  baseUrl: '/',
  plugins: ['@docusaurus/plugin-content-pages'],
};
