/** Stands in for linkedom in the bundle: the plots need a document, and a browser has its own. */
export const parseHTML = (html: string) => ({ document: new DOMParser().parseFromString(html, "text/html") });
