// The mark that MUI would add to a page. With it in place, any other change to the page shows.

globalThis.document?.head.insertAdjacentHTML('afterbegin', '<meta name="emotion-insertion-point">');
