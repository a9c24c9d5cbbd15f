/** The product's version; a test holds package.json to it. */
export const VERSION = "0.2.0";
